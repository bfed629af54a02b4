// Prints the length of a file's JSON array, and the least seconds that a DOM parser takes over it:
// a fresh one each time, or with a second argument the same one.
#include <simdjson.h>

#include <algorithm>
#include <chrono>
#include <cstdio>

int main(int argument_count, char **arguments) {
    simdjson::padded_string text = simdjson::padded_string::load(arguments[1]);
    double least = 1e9;
    size_t count = 0;
    simdjson::dom::parser warm;
    for (int run = 0; run < 3; run++) {
        auto start = std::chrono::steady_clock::now();
        simdjson::dom::parser fresh;
        simdjson::dom::array datums = (argument_count > 2 ? warm : fresh).parse(text);
        least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
        count = datums.size();
    }
    std::printf("%zu %f\n", count, least);
}
