// The C++ wrapper.
#include <functional>
#include <reader.hpp>

#include <functional>
#include <vector>

#include "check.h"

static void datums_are_ranges() {
    reader::reader source(reader::options(READER_DIALECT_R7RS).feature(READER_FEATURE_LOCATIONS));
    source.set_text("(name \"text\" 1/2 . 2.5) #0=#(#\\a #t #0#)");
    std::vector<reader::datum> all(source.begin(), source.end());
    CHECK(all.size() == 2);
    std::string joined;
    for (reader::datum child : all[0]) joined += child.to_string() + ";";
    CHECK(joined == "name;\"text\";1/2;2.5;");
    CHECK(all[0][1].text() == "text" && all[0][2].parts().second.integer() == 2 && all[0].tail()->real() == 2.5);
    CHECK(all[1].kind() == READER_KIND_VECTOR && all[1][0].character() == U'a' && all[1][1].boolean());
    CHECK(all[1][2].is(all[1]) && all[1].shared_index() == 0u && all[1] == all[1][2] && all[0] != all[1]);
    CHECK(source.locate(all[0][1].span()->start).column == 6 && all[0][0].symbol_id() == 0);
}

template <class Action> static reader::error thrown_by(Action action) {
    try {
        action();
    } catch (const reader::error &error) {
        return error;
    }
    return reader::error(READER_OK);
}

static void failures_throw() {
    reader::reader source;
    source.feed("(a");
    CHECK(!source.read() && source.needs_more());
    source.finish();
    reader::error error = thrown_by([&] { source.read(); });
    CHECK(error.code == READER_ERROR_UNEXPECTED_END && error.is_incomplete && error.location.line == 1);
    CHECK(thrown_by([&] { source.make(reader_make_integer, 1).text(); }).status == READER_ERR_KIND);
}

static void a_macro_may_throw() {
    auto table = reader::readtable().with_macro('&', READER_MACRO_TERMINATING, 0).with_macro('!', READER_MACRO_TERMINATING, 1);
    reader::reader source(reader::options().table(table));
    std::function<std::optional<reader::datum>(std::uint64_t, char32_t)> on_macro = [&](std::uint64_t id, char32_t) {
        if (id == 1) throw reader::error(READER_ERR_RANGE);
        return source.make(reader_make_box, source.read_nested(on_macro)->get());
    };
    source.set_text("(a &&b) (&! c");
    CHECK(source.read(on_macro)->to_string() == "(a #&#&b)");
    CHECK(thrown_by([&] { source.read(on_macro); }).status == READER_ERR_RANGE);
    source.reset();
    CHECK(source.read(on_macro)->to_string() == "c");
}

static void a_nested_read_waits_for_input() {
    reader::reader source(reader::options().table(reader::readtable().with_macro('$', READER_MACRO_TERMINATING, 0)));
    std::function<std::optional<reader::datum>(std::uint64_t, char32_t)> pair = [&](std::uint64_t, char32_t) {
        reader_datum first = source.read_nested(pair).value().get();
        return source.make(reader_make_list, &first, 1, source.read_nested(pair).value().get());
    };
    const std::string_view text = "(1 $x $(y) z 2) ";
    for (std::size_t size = 1; size <= text.size(); size++) {
        std::optional<reader::datum> found;
        source.restart();
        for (std::size_t at = 0; !(found = source.read(pair)); at += size) {
            CHECK(source.needs_more());
            source.feed(text.substr(at, size));
        }
        CHECK(found->to_string() == "(1 (x (y) . z) 2)");
    }
    // A macro may also feed the reader itself.
    source.trim(true);
    source.feed("($");
    auto impatient = [&](std::uint64_t, char32_t) {
        CHECK(!source.read_nested(pair) && source.needs_more());
        source.feed("x)");
        return source.read(pair);
    };
    CHECK(source.read(impatient)->to_string() == "(x)");
}

static void a_dialect_is_described() {
    reader::options own(READER_DIALECT_CHEZ);
    own.char_name("nl", '\n').char_code_prefix('u').string_escape('e', 27).hex_escape('h', 2, 2).constant("unset");
    own.directive("loud", {}, {READER_FEATURE_CASE_SENSITIVE}).abbreviation("~", "later").bracket_tag('[', "set");
    reader::reader source(own.table(reader::readtable().with_macro('{', READER_MACRO_DISPATCH, 1)));
    source.set_text("#!loud [#{A b} ~#\\nl #!unset]");
    reader::datum found = *source.read([&](std::uint64_t, char32_t) { return source.decline(); });
    CHECK(found.size() == 4 && found[1].text() == "a" && found[1].unique_name() == "b");
    CHECK(found[2][1].character() == '\n' && found[2][1].modifiers() == 0 && found[3].text() == "unset");
}

static void a_port_is_read_in_one_call() {
    reader::options own(READER_DIALECT_R7RS);
    reader::readtable table = reader::readtable().with_macro('$', READER_MACRO_TERMINATING, 1);
    reader::reader source(own.table(table.with_macro('!', READER_MACRO_TERMINATING, 2)));
    const std::string_view text = "(a\n $x(b)) $x! c";
    reader_port port{};
    port.units = text.data();
    port.has_locations = true;
    auto refill = [&](reader_port &empty) {
        empty.is_last = empty.end == text.size();
        if (!empty.is_last) empty.end++;
    };
    std::function<std::optional<reader::datum>(std::uint64_t, char32_t)> skip_one = [&](std::uint64_t id, char32_t) {
        if (id == 2) throw std::logic_error("thrown");
        CHECK(source.peek(port, refill) == U'x' && source.take(port, refill) == U'x');
        return source.read_port(port, refill, skip_one);
    };
    reader::datum list = *source.read_port(port, refill, skip_one);
    CHECK(list.to_string() == "(a (b))" && list[1].location()->line == 2 && port.location.column == 7);
    try {
        source.read_port(port, refill, skip_one);
        CHECK(false);
    } catch (const std::logic_error &) {
    }
    CHECK(source.read_port(port, refill)->text() == "c" && !source.read_port(port, refill));
}

int main() {
    datums_are_ranges();
    failures_throw();
    a_macro_may_throw();
    a_nested_read_waits_for_input();
    a_dialect_is_described();
    a_port_is_read_in_one_call();
    puts("ok");
}
