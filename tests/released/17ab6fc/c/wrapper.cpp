// The C++ wrapper.
#include <reader.hpp>

#include <functional>
#include <vector>

#include "check.h"

static void datums_are_ranges() {
    reader::reader source(reader::options(READER_DIALECT_R7RS).feature(READER_FEATURE_LOCATIONS));
    source.set_text("(name \"text\" 1/2 . 2.5) #0=#(#\\a #t #0#)");
    std::vector<reader::datum> all;
    for (reader::datum datum : source) all.push_back(datum);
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

int main() {
    datums_are_ranges();
    failures_throw();
    a_macro_may_throw();
    puts("ok");
}
