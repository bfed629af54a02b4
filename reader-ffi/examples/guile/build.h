/* Guile's constructors, for the walk. read.c includes this, after its `struct host`. */

/* Joins halves, so the depth is logarithmic and the work is not quadratic. */
static SCM join_limbs(const uint64_t *limbs, size_t count) {
    if (count == 1) return scm_from_uint64(limbs[0]);
    size_t low = count / 2;
    SCM high_part = scm_ash(join_limbs(limbs + low, count - low), scm_from_size_t(64 * low));
    return scm_logior(high_part, join_limbs(limbs, low));
}

static SCM build_number(reader_t *reader, reader_datum datum, int kind) {
    int64_t small;
    double real;
    bool is_negative;
    const uint64_t *limbs;
    size_t count;
    reader_datum parts[2];
    switch (kind) {
    case READER_KIND_INTEGER:
        host_check(reader_datum_integer(reader, datum, &small));
        return scm_from_int64(small);
    case READER_KIND_BIG_INTEGER:
        host_check(reader_datum_big_integer(reader, datum, &is_negative, &limbs, &count));
        return scm_product(scm_from_int(is_negative ? -1 : 1), join_limbs(limbs, count));
    case READER_KIND_FLOAT:
        host_check(reader_datum_float(reader, datum, &real));
        return scm_from_double(real);
    default:
        host_check(reader_datum_parts(reader, datum, &parts[0], &parts[1]));
        SCM first = build_number(reader, parts[0], reader_datum_kind(reader, parts[0]));
        SCM second = build_number(reader, parts[1], reader_datum_kind(reader, parts[1]));
        return kind == READER_KIND_RATIO ? scm_divide(first, second) : scm_make_rectangular(first, second);
    }
}

static SCM build_uniform(reader_t *reader, reader_datum datum) {
    /* Guile's name for each reader_element, in order. */
    static const char *const types[] = {"vu8", "s8",  "u16", "s16", "u32", "s32",
                                        "u64", "s64", "f32", "f64", "c32", "c64"};
    int element;
    const void *array;
    size_t count;
    host_check(reader_datum_uniform(reader, datum, &element, &array, &count));
    if (element == READER_ELEMENT_BITS) {
        SCM bits = scm_c_make_bitvector(count, SCM_BOOL_F);
        for (size_t i = 0; i < count; i++)
            if (((const uint8_t *)array)[i]) scm_c_bitvector_set_bit_x(bits, i);
        return bits;
    }
    if (element > READER_ELEMENT_C64) host_check(READER_ERR_KIND);
    SCM type = scm_from_utf8_symbol(types[element]);
    SCM vector = scm_make_typed_array(type, scm_from_int(0), scm_list_1(scm_from_size_t(count)));
    memcpy(SCM_BYTEVECTOR_CONTENTS(vector), array, SCM_BYTEVECTOR_LENGTH(vector));
    return vector;
}

/* Gives `object` the source properties that Guile's own `read` would, if those are on. */
static SCM with_position(struct host *host, reader_datum datum, SCM object) {
    reader_location at;
    if (!host_has_positions(&host->settings) || !SCM_HEAP_OBJECT_P(object)) return object;
    if (reader_datum_location(host->reading.reader, datum, &at) != READER_OK) return object;
    if (scm_is_false(host->filename_property))
        host->filename_property = scm_list_1(scm_cons(scm_sym_filename, scm_port_filename(host->input.guile_port)));
    SCM properties = scm_acons(scm_sym_column, SCM_I_MAKINUM(at.column), host->filename_property);
    scm_set_source_properties_x(object, scm_acons(scm_sym_line, SCM_I_MAKINUM(at.line - 1), properties));
    return object;
}

static SCM reader_walk_atom(struct host *host, reader_datum datum, int kind) {
    reader_t *reader = host->reading.reader;
    const char *text;
    size_t length;
    bool truth;
    uint32_t code;
    switch (host_check(kind)) {
    case READER_KIND_LIST: return SCM_EOL;
    case READER_KIND_SYMBOL:
    case READER_KIND_KEYWORD:
        host_check(reader_datum_text(reader, datum, &text, &length));
        SCM symbol = scm_from_utf8_symboln(text, length);
        return kind == READER_KIND_SYMBOL ? symbol : scm_symbol_to_keyword(symbol);
    case READER_KIND_STRING:
        host_check(reader_datum_text(reader, datum, &text, &length));
        return with_position(host, datum, scm_from_utf8_stringn(text, length));
    case READER_KIND_BOOLEAN:
        host_check(reader_datum_boolean(reader, datum, &truth));
        return scm_from_bool(truth);
    case READER_KIND_CHAR:
        host_check(reader_datum_char(reader, datum, &code));
        return SCM_MAKE_CHAR(code);
    case READER_KIND_UNIFORM: return with_position(host, datum, build_uniform(reader, datum));
    case READER_KIND_NIL: return SCM_ELISP_NIL;
    case READER_KIND_PLACEHOLDER:
        scm_misc_error("fast-read", "a reader macro cannot use a labelled datum that is still being read", SCM_EOL);
    default: return with_position(host, datum, build_number(reader, datum, kind));
    }
}

static SCM reader_walk_shell(struct host *host, reader_datum datum, int kind, size_t count) {
    (void)host, (void)datum;
    if (kind == READER_KIND_ARRAY) scm_misc_error("fast-read", "a label cannot refer to an array", SCM_EOL);
    return kind == READER_KIND_LIST ? scm_cons(SCM_BOOL_F, SCM_EOL) : scm_c_make_vector(count, SCM_BOOL_F);
}

static SCM reader_walk_container(struct host *host, reader_datum datum, int kind, const SCM *children, size_t count,
                                 SCM shell) {
    if (kind == READER_KIND_ARRAY) {
        SCM bounds = scm_is_null(children[1]) ? SCM_INUM0 : children[1];
        return with_position(host, datum, scm_list_to_typed_array(children[0], bounds, children[2]));
    }
    SCM object = shell ? shell : reader_walk_shell(host, datum, kind, count);
    if (kind == READER_KIND_LIST) {
        /* The last child is the list's tail. The pairs are made from there backwards. */
        SCM rest = children[count - 1];
        for (size_t i = count - 2; i > 0; i--) rest = scm_cons(children[i], rest);
        SCM_SETCAR(object, children[0]);
        SCM_SETCDR(object, rest);
    } else {
        for (size_t i = 0; i < count; i++) SCM_SIMPLE_VECTOR_SET(object, i, children[i]);
    }
    return with_position(host, datum, object);
}
