/* Turns `read-options`, `read-hash-extend` and the host's own macros into a reader. */
#include "host.h"

#define BIT(feature) (UINT64_C(1) << READER_FEATURE_##feature)

/* Guile's options that are on or off, and the feature that each switches. Brackets are on in the dialect. */
static struct {
    const char *name;
    uint64_t bit;
    SCM symbol;
} flags[] = {
    {"positions", BIT(LOCATIONS), NULL},         {"square-brackets", BIT(SQUARE_BRACKET_AS_PAREN), NULL},
    {"case-insensitive", BIT(CASE_SENSITIVE), NULL}, {"r6rs-hex-escapes", BIT(R6RS_ESCAPES), NULL},
    {"curly-infix", BIT(CURLY_INFIX), NULL},     {"r7rs-symbols", BIT(ACCEPT_BAR_QUOTE), NULL},
    {"prefix", BIT(PREFIX_KEYWORDS), NULL},      {"postfix", BIT(SUFFIX_KEYWORDS), NULL},
};
#define FLAG_COUNT (sizeof flags / sizeof *flags)

static SCM hash_procedures, owner_type, strict;

bool host_has_positions(const struct host *host) { return host->settings.features & BIT(LOCATIONS); }

static uint64_t switched_features(SCM port) {
    uint64_t bits = BIT(SQUARE_BRACKET_AS_PAREN) | BIT(ACCEPT_GRAPH) | BIT(ACCEPT_READER);
    for (SCM options = scm_read_options(SCM_UNDEFINED); scm_is_pair(options); options = SCM_CDR(options))
        for (size_t i = 0; i < FLAG_COUNT; i++)
            if (scm_is_eq(SCM_CAR(options), flags[i].symbol)) bits ^= flags[i].bit;
    if ((bits & BIT(CURLY_INFIX)) && (bits & BIT(SQUARE_BRACKET_AS_PAREN))) bits |= BIT(BRACKET_LISTS);
    return scm_is_eq(scm_port_conversion_strategy(port), strict) ? bits : bits | BIT(LOSSY_UTF8);
}

static bool has_characters(SCM procedures, SCM characters) {
    for (; scm_is_pair(procedures) && scm_is_pair(characters); procedures = SCM_CDR(procedures), characters = SCM_CDR(characters))
        if (!scm_is_eq(scm_car(SCM_CAR(procedures)), SCM_CAR(characters))) return false;
    return scm_is_eq(procedures, characters);
}

static void free_options(void *options) { reader_options_free(options); }
static void free_readtable(void *table) { reader_readtable_free(*(reader_readtable **)table); }
static void free_reader(SCM owner) { reader_free(scm_foreign_object_ref(owner, 0)); }

static void add_macro(reader_readtable **table, SCM character, int kind) {
    reader_readtable *derived;
    uint32_t c = scm_to_uint32(scm_char_to_integer(character));
    host_check(reader_readtable_with_macro(*table, c, kind, kind == READER_MACRO_DISPATCH ? DISPATCH_ID : c, &derived));
    reader_readtable_free(*table);
    *table = derived;
}

static reader_t *make_reader(const struct settings *settings) {
    const uint64_t on_in_guile = BIT(CASE_SENSITIVE) | BIT(SQUARE_BRACKET_AS_PAREN);
    reader_options *options;
    reader_readtable *table = NULL;
    reader_t *reader;
    scm_dynwind_begin(0);
    host_check(reader_options_new(READER_DIALECT_GUILE, &options));
    scm_dynwind_unwind_handler(free_options, options, SCM_F_WIND_EXPLICITLY);
    scm_dynwind_unwind_handler(free_readtable, &table, SCM_F_WIND_EXPLICITLY);
    for (SCM rest = settings->macros; scm_is_pair(rest); rest = SCM_CDR(rest))
        add_macro(&table, scm_caar(rest), READER_MACRO_NON_TERMINATING);
    for (SCM rest = settings->dispatched; scm_is_pair(rest); rest = SCM_CDR(rest))
        add_macro(&table, SCM_CAR(rest), READER_MACRO_DISPATCH);
    if (table) host_check(reader_options_set_readtable(options, table));
    for (int feature = 0; feature < 64; feature++)
        if (settings->features >> feature & 1)
            host_check(reader_options_set_feature(options, feature, !(on_in_guile >> feature & 1)));
    host_check(reader_options_set_resolver(options, RESOLVER_ID));
    /* Each macro that is running takes C stack here. */
    host_check(reader_options_set_limit(options, READER_LIMIT_MACRO_DEPTH, 200));
    host_check(reader_new(options, &reader));
    scm_dynwind_end();
    return reader;
}

void host_configure(struct host *host, SCM macros) {
    struct settings wanted = {switched_features(host->port), macros, SCM_EOL}, *own = &host->settings;
    SCM procedures = scm_fluid_ref(hash_procedures);
    if (host->reader && own->features == wanted.features && scm_is_eq(own->macros, macros) &&
        has_characters(procedures, own->dispatched))
        return;
    for (SCM rest = scm_reverse(procedures); scm_is_pair(rest); rest = SCM_CDR(rest))
        wanted.dispatched = scm_cons(scm_caar(rest), wanted.dispatched);
    host->reader = make_reader(&wanted);
    host->owner = scm_make_foreign_object_1(owner_type, host->reader);
    host->settings = wanted;
    host->walk = NULL;
}

void host_init_options(void) {
    for (size_t i = 0; i < FLAG_COUNT; i++) flags[i].symbol = scm_permanent_object(scm_from_utf8_symbol(flags[i].name));
    strict = scm_permanent_object(scm_from_utf8_symbol("error"));
    hash_procedures = scm_permanent_object(scm_c_public_ref("guile", "%read-hash-procedures"));
    SCM slots = scm_list_1(scm_from_utf8_symbol("reader"));
    owner_type = scm_permanent_object(scm_make_foreign_object_type(scm_from_utf8_symbol("reader"), slots, free_reader));
}
