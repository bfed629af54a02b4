// The C++ wrapper's ranges, in C++20.
#include <reader.hpp>

#include <algorithm>
#include <ranges>

#include "check.h"

static_assert(std::ranges::input_range<reader::reader> && std::ranges::input_range<reader::datum>);

int main() {
    reader::reader source;
    source.set_text("(1 a 2) b (3)");
    std::int64_t sum = 0;
    auto of_kind = [](reader_kind kind) { return std::views::filter([=](reader::datum d) { return d.kind() == kind; }); };
    for (reader::datum list : source | of_kind(READER_KIND_LIST))
        for (reader::datum number : list | of_kind(READER_KIND_INTEGER)) sum += number.integer();
    CHECK(sum == 6);
    puts("ok");
}
