/* Turns `read-options`, `read-hash-extend` and the host's own macros into options. */
#include "host.h"

#define BIT(feature) (UINT64_C(1) << READER_FEATURE_##feature)

/* The features below that are on in the dialect, so that switching one turns it off. */
#define ON_IN_GUILE (BIT(CASE_SENSITIVE) | BIT(SQUARE_BRACKET_AS_PAREN))

/* The words in Guile's `read-options`, and the feature that each one switches. */
static struct {
    const char *name;
    uint64_t bit;
    SCM symbol;
} flags[] = {
    {"positions", BIT(LOCATIONS), NULL},
    {"square-brackets", BIT(SQUARE_BRACKET_AS_PAREN), NULL},
    {"case-insensitive", BIT(CASE_SENSITIVE), NULL},
    {"r6rs-hex-escapes", BIT(R6RS_ESCAPES), NULL},
    {"curly-infix", BIT(CURLY_INFIX), NULL},
    {"r7rs-symbols", BIT(ACCEPT_BAR_QUOTE), NULL},
    {"prefix", BIT(PREFIX_KEYWORDS), NULL},
    {"postfix", BIT(SUFFIX_KEYWORDS), NULL},
};
#define FLAG_COUNT (sizeof flags / sizeof *flags)

static SCM hash_procedures, strict;

bool host_has_positions(const struct settings *settings) { return settings->features & BIT(LOCATIONS); }

static uint64_t bit_of(SCM word) {
    for (size_t i = 0; i < FLAG_COUNT; i++)
        if (scm_is_eq(word, flags[i].symbol)) return flags[i].bit;
    return 0;
}

static uint64_t switched_features(SCM port) {
    /* Brackets count as switched off until `square-brackets` is seen. Labels and `#reader` are this host's additions. */
    uint64_t bits = BIT(SQUARE_BRACKET_AS_PAREN) | BIT(ACCEPT_GRAPH) | BIT(ACCEPT_READER);
    for (SCM words = scm_read_options(SCM_UNDEFINED); scm_is_pair(words); words = SCM_CDR(words))
        bits ^= bit_of(SCM_CAR(words));
    bool has_no_brackets = bits & BIT(SQUARE_BRACKET_AS_PAREN);
    if ((bits & BIT(CURLY_INFIX)) && has_no_brackets) bits |= BIT(BRACKET_LISTS);
    if (!scm_is_eq(scm_port_conversion_strategy(port), strict)) bits |= BIT(LOSSY_UTF8);
    return bits;
}

/* Whether `procedures`, a list of (character . procedure), has exactly these characters. */
static bool has_characters(SCM procedures, SCM characters) {
    while (scm_is_pair(procedures) && scm_is_pair(characters)) {
        if (!scm_is_eq(scm_car(SCM_CAR(procedures)), SCM_CAR(characters))) return false;
        procedures = SCM_CDR(procedures);
        characters = SCM_CDR(characters);
    }
    return scm_is_null(procedures) && scm_is_null(characters);
}

bool host_has_settings(const struct settings *settings, SCM port, SCM macros) {
    return settings->features == switched_features(port) && scm_is_eq(settings->macros, macros) &&
           has_characters(scm_fluid_ref(hash_procedures), settings->dispatched);
}

struct settings host_settings(SCM port, SCM macros) {
    struct settings settings = {switched_features(port), macros, SCM_EOL};
    for (SCM rest = scm_reverse(scm_fluid_ref(hash_procedures)); scm_is_pair(rest); rest = SCM_CDR(rest))
        settings.dispatched = scm_cons(scm_caar(rest), settings.dispatched);
    return settings;
}

static void free_options(void *options) { reader_options_free(options); }
static void free_readtable(void *table) { reader_readtable_free(*(reader_readtable **)table); }

static void add_macro(reader_readtable **table, SCM character, int kind) {
    reader_readtable *derived;
    uint32_t c = scm_to_uint32(scm_char_to_integer(character));
    uint64_t id = kind == READER_MACRO_DISPATCH ? DISPATCH_ID : c;
    host_check(reader_readtable_with_macro(*table, c, kind, id, &derived));
    reader_readtable_free(*table);
    *table = derived;
}

reader_options *host_options(const struct settings *settings) {
    reader_options *options;
    reader_readtable *table = NULL;
    scm_dynwind_begin(0);
    host_check(reader_options_new(READER_DIALECT_GUILE, &options));
    scm_dynwind_unwind_handler(free_options, options, 0);
    scm_dynwind_unwind_handler(free_readtable, &table, SCM_F_WIND_EXPLICITLY);
    for (SCM rest = settings->macros; scm_is_pair(rest); rest = SCM_CDR(rest))
        add_macro(&table, scm_caar(rest), READER_MACRO_NON_TERMINATING);
    for (SCM rest = settings->dispatched; scm_is_pair(rest); rest = SCM_CDR(rest))
        add_macro(&table, SCM_CAR(rest), READER_MACRO_DISPATCH);
    if (table) host_check(reader_options_set_readtable(options, table));
    for (int feature = 0; feature < 64; feature++) {
        uint64_t bit = UINT64_C(1) << feature;
        if (settings->features & bit) host_check(reader_options_set_feature(options, feature, !(ON_IN_GUILE & bit)));
    }
    host_check(reader_options_set_resolver(options, RESOLVER_ID));
    /* Each macro that is running takes C stack here. */
    host_check(reader_options_set_limit(options, READER_LIMIT_MACRO_DEPTH, 200));
    scm_dynwind_end();
    return options;
}

void host_init_options(void) {
    for (size_t i = 0; i < FLAG_COUNT; i++) flags[i].symbol = scm_permanent_object(scm_from_utf8_symbol(flags[i].name));
    strict = scm_permanent_object(scm_from_utf8_symbol("error"));
    hash_procedures = scm_permanent_object(scm_c_public_ref("guile", "%read-hash-procedures"));
}
