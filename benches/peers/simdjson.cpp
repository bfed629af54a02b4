// Prints the length of a file's JSON array, and the least seconds that a fresh DOM parser takes over it.
#include <simdjson.h>

#include <algorithm>
#include <chrono>
#include <cstdio>

int main(int, char **arguments) {
    simdjson::padded_string text = simdjson::padded_string::load(arguments[1]);
    double least = 1e9;
    size_t count = 0;
    for (int run = 0; run < 15; run++) {
        auto start = std::chrono::steady_clock::now();
        simdjson::dom::parser parser;
        simdjson::dom::array datums = parser.parse(text);
        least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
        count = datums.size();
    }
    std::printf("%zu %f\n", count, least);
}
