// reader.hpp: a thin C++17 wrapper of reader.h, whose rules for lifetimes and threads hold here too.
//
// Failures throw reader::error. For what is not wrapped, pass get() to the C functions.
#ifndef READER_HPP
#define READER_HPP

#include <cstddef>
#include <cstdint>
#include <exception>
#include <iterator>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "reader.h"

namespace reader {

// A failed call. If the input or a value was bad, `code` is a reader_error_kind; otherwise it is -1.
class error : public std::runtime_error {
  public:
    explicit error(reader_status failure, const reader_error *details = nullptr)
        : std::runtime_error(details ? reader_error_message(details) : reader_status_text(failure)), status(failure) {
        if (!details) return;
        code = reader_error_code(details);
        is_incomplete = reader_error_is_incomplete(details) == 1;
        reader_error_span(details, &span);
        reader_error_location(details, &location);
    }

    reader_status status;
    int code = -1;
    bool is_incomplete = false;
    reader_span span{};
    reader_location location{};
};

// Throws if `status` is a failure, and otherwise returns it.
inline reader_status check(reader_status status, const reader_t *source = nullptr) {
    if (status >= 0) return status;
    throw error(status, status >= READER_ERR_MEMORY ? reader_last_error(source) : nullptr);
}

namespace detail {
struct release {
    void operator()(reader_t *owned) const { reader_free(owned); }
    void operator()(reader_options *owned) const { reader_options_free(owned); }
    void operator()(reader_readtable *owned) const { reader_readtable_free(owned); }
};

// Calls a C function whose last argument is its output.
template <class T, class Function, class... Arguments> T get(Function function, Arguments... arguments) {
    T value{};
    check(function(arguments..., &value));
    return value;
}
}  // namespace detail

// Immutable, and cheap to copy and to share between threads.
class readtable {
  public:
    readtable() = default;
    readtable with_macro(char32_t c, reader_macro_kind kind, std::uint64_t id) const {
        return readtable(detail::get<reader_readtable *>(reader_readtable_with_macro, get(), c, kind, id));
    }
    readtable with_like(char32_t c, char32_t like, const readtable &other) const {
        return readtable(detail::get<reader_readtable *>(reader_readtable_with_like, get(), c, like, other.get()));
    }
    readtable with_at_syntax() const {
        return readtable(detail::get<reader_readtable *>(reader_readtable_with_at_syntax, get()));
    }
    // Null for the readtable that changes nothing.
    const reader_readtable *get() const { return table_.get(); }

  private:
    explicit readtable(reader_readtable *owned) : table_(owned, detail::release{}) {}
    std::shared_ptr<reader_readtable> table_;
};

class options {
  public:
    explicit options(reader_dialect dialect = READER_DIALECT_RACKET)
        : options_(detail::get<reader_options *>(reader_options_new, dialect)) {}
    options &feature(reader_feature which, bool on = true) { return set(reader_options_set_feature(get(), which, on)); }
    options &limit(reader_limit which, std::size_t value) { return set(reader_options_set_limit(get(), which, value)); }
    options &encoding(const char *name) { return set(reader_options_set_encoding(get(), name)); }
    options &char_name(const char *name, char32_t c) { return set(reader_options_add_char_name(get(), name, c)); }
    options &char_code_prefix(char prefix) { return set(reader_options_add_char_code_prefix(get(), prefix)); }
    options &string_escape(char letter, char32_t c) { return set(reader_options_add_string_escape(get(), letter, c)); }
    options &hex_escape(char letter, std::size_t fewest, std::size_t most) {
        return set(reader_options_add_hex_escape(get(), letter, fewest, most));
    }
    options &constant(const char *name) { return set(reader_options_add_constant(get(), name)); }
    options &directive(const char *name, const std::vector<int> &on, const std::vector<int> &off = {}) {
        return set(reader_options_add_directive(get(), name, on.data(), on.size(), off.data(), off.size()));
    }
    options &abbreviation(const char *prefix, const char *head) {
        return set(reader_options_add_abbreviation(get(), prefix, head));
    }
    options &bracket_tag(char opener, const char *tag) { return set(reader_options_set_bracket_tag(get(), opener, tag)); }
    options &table(const readtable &with) {
        return with.get() ? set(reader_options_set_readtable(get(), with.get())) : *this;
    }
    reader_options *get() const { return options_.get(); }

  private:
    options &set(reader_status status) {
        check(status);
        return *this;
    }
    std::unique_ptr<reader_options, detail::release> options_;
};

// A view of a datum. Iterating gives its children: for a dotted list, its items and then its tail.
class datum {
  public:
    class iterator {
      public:
        using iterator_category = std::input_iterator_tag;
        using value_type = datum;
        using difference_type = std::ptrdiff_t;
        using pointer = void;
        using reference = datum;

        iterator() = default;
        iterator(reader_t *owner, const reader_datum *at) : owner_(owner), at_(at) {}
        datum operator*() const { return datum(owner_, *at_); }
        iterator &operator++() {
            ++at_;
            return *this;
        }
        iterator operator++(int) { return iterator(owner_, at_++); }
        bool operator==(const iterator &other) const { return at_ == other.at_; }
        bool operator!=(const iterator &other) const { return at_ != other.at_; }

      private:
        reader_t *owner_ = nullptr;
        const reader_datum *at_ = nullptr;
    };

    datum(reader_t *owner, reader_datum handle) : owner_(owner), handle_(handle) {}
    reader_datum get() const { return handle_; }
    reader_kind kind() const { return static_cast<reader_kind>(check(reader_datum_kind(owner_, handle_))); }

    bool boolean() const { return part<bool>(reader_datum_boolean); }
    char32_t character() const { return part<std::uint32_t>(reader_datum_char); }
    int modifiers() const { return check(reader_datum_modifiers(owner_, handle_)); }
    std::int64_t integer() const { return part<std::int64_t>(reader_datum_integer); }
    double real() const { return part<double>(reader_datum_float); }
    std::uint32_t symbol_id() const { return part<std::uint32_t>(reader_datum_symbol_id); }
    std::uint64_t host() const { return part<std::uint64_t>(reader_datum_host); }
    datum content() const { return datum(owner_, part<reader_datum>(reader_datum_content)); }
    std::string_view text() const {
        const char *start = nullptr;
        std::size_t length = detail::get<std::size_t>(reader_datum_text, owner_, handle_, &start);
        return {start, length};
    }
    // An uninterned symbol's second name.
    std::optional<std::string_view> unique_name() const {
        const char *start = nullptr;
        std::size_t length = 0;
        if (check(reader_datum_unique_name(owner_, handle_, &start, &length)) != READER_OK) return std::nullopt;
        return std::string_view(start, length);
    }
    // A ratio's or a complex number's two parts.
    std::pair<datum, datum> parts() const {
        reader_datum first = 0, second = detail::get<reader_datum>(reader_datum_parts, owner_, handle_, &first);
        return {datum(owner_, first), datum(owner_, second)};
    }

    std::size_t size() const { return children().second; }
    iterator begin() const { return iterator(owner_, children().first); }
    iterator end() const { return iterator(owner_, children().first + size()); }
    datum operator[](std::size_t index) const {
        return datum(owner_, detail::get<reader_datum>(reader_datum_child, owner_, handle_, index));
    }
    // What follows a list's dot.
    std::optional<datum> tail() const {
        const reader_datum *items;
        std::size_t count;
        reader_datum found = detail::get<reader_datum>(reader_datum_list, owner_, handle_, &items, &count);
        return found ? std::optional<datum>(datum(owner_, found)) : std::nullopt;
    }

    std::optional<std::size_t> shared_index() const { return maybe<std::size_t>(reader_datum_shared_index); }
    std::optional<reader_span> span() const { return maybe<reader_span>(reader_datum_span); }
    std::optional<reader_location> location() const { return maybe<reader_location>(reader_datum_location); }
    bool is(datum other) const { return owner_ == other.owner_ && check(reader_datum_is(owner_, handle_, other.handle_)); }
    bool operator==(datum other) const { return check(reader_datum_equal(owner_, handle_, other.owner_, other.handle_)); }
    bool operator!=(datum other) const { return !(*this == other); }

    std::string to_string(reader_format format = READER_FORMAT_SEXP, std::size_t width = 0) const {
        const char *start = nullptr;
        std::size_t length = 0;
        check(reader_write(owner_, handle_, format, nullptr, width, &start, &length), owner_);
        return {start, length};
    }

  private:
    template <class T, class Function> T part(Function function) const { return detail::get<T>(function, owner_, handle_); }
    template <class T, class Function> std::optional<T> maybe(Function function) const {
        T value{};
        return check(function(owner_, handle_, &value)) == READER_OK ? std::optional<T>(value) : std::nullopt;
    }
    std::pair<const reader_datum *, std::size_t> children() const {
        const reader_datum *start = nullptr;
        std::size_t count = detail::get<std::size_t>(reader_datum_children, owner_, handle_, &start);
        return {start, count};
    }
    reader_t *owner_;
    reader_datum handle_;
};

// A reader and its arena. Iterating reads the remaining datums.
class reader {
  public:
    class iterator {
      public:
        using iterator_category = std::input_iterator_tag;
        using value_type = datum;
        using difference_type = std::ptrdiff_t;
        using pointer = const datum *;
        using reference = datum;

        iterator() = default;
        iterator(reader *source, std::optional<datum> current) : source_(source), current_(current) {}
        datum operator*() const { return *current_; }
        const datum *operator->() const { return &*current_; }
        iterator &operator++() {
            current_ = source_->read();
            return *this;
        }
        iterator operator++(int) { return iterator(source_, std::exchange(current_, source_->read())); }
        bool operator==(const iterator &other) const { return current_.has_value() == other.current_.has_value(); }
        bool operator!=(const iterator &other) const { return !(*this == other); }

      private:
        reader *source_ = nullptr;
        std::optional<datum> current_;
    };

    explicit reader(const options &with = options()) : reader_(detail::get<reader_t *>(reader_new, with.get())) {}
    reader(const options &with, reader_allocator allocator, void *user)
        : reader_(detail::get<reader_t *>(reader_new_with_allocator, with.get(), allocator, user)) {}
    reader_t *get() const { return reader_.get(); }

    // The text is read in place, so it must outlive the reading.
    void set_text(std::string_view text) { start_over(reader_set_text(get(), text.data(), text.size())); }
    void set_text(const char *text) { set_text(std::string_view(text)); }
    void set_text(std::string &&) = delete;
    void feed(std::string_view chunk) { check(reader_feed(get(), chunk.data(), chunk.size()), get()); }
    void finish() { check(reader_finish(get()), get()); }
    void restart() { start_over(reader_restart(get())); }
    void abandon() { start_over(reader_abandon(get())); }
    void reset() { start_over(reader_reset(get())); }
    void trim(bool forget_symbols = false) { start_over(reader_trim(get(), forget_symbols)); }
    std::size_t position() const { return detail::get<std::size_t>(reader_position, get()); }
    reader_location locate(std::size_t offset) const { return detail::get<reader_location>(reader_locate, get(), offset); }

    // The next datum; nothing at the end, or when needs_more() says that fed input has run out.
    // Each macro that fires calls on_macro(id, character), which returns its datum, or nothing for a
    // comment. If it throws, the read that it was part of fails, and the exception passes on.
    template <class OnMacro> std::optional<datum> read(OnMacro &&on_macro) {
        return depth_ == 0 ? drive(on_macro) : go_on_nested(on_macro);
    }
    std::optional<datum> read() { return read(no_macro); }
    // Inside on_macro: the next datum, sharing the outer read's labels.
    //
    // When fed input runs out it gives nothing, and on_macro should return; whatever it returns is ignored.
    // The next read calls it again from its start, and its earlier calls of this give what they gave before.
    // So a macro that takes characters itself should do that after its last nested read, or feed the reader.
    template <class OnMacro> std::optional<datum> read_nested(OnMacro &&on_macro) {
        const running *current = depth_ > 0 && depth_ <= macros_.size() ? &macros_[depth_ - 1] : nullptr;
        if (!current || (!current->is_waiting && current->repeated == current->results.size()))
            check(reader_macro_nest(get(), READER_NO_CHAR, nullptr, nullptr, 0));
        return read(on_macro);
    }

    // The next datum of a port, which is brought up to date; nothing at its end. See reader_read_port.
    //
    // When the buffer has been consumed, refill(port) must put more text in it or set is_last. on_macro is as for
    // read. It takes text with take and peek, and gets a nested datum by calling this again for the same port. If
    // refill or the outermost on_macro throws, the unfinished datum is dropped.
    template <class Refill, class OnMacro>
    std::optional<datum> read_port(reader_port &port, Refill &&refill, OnMacro &&on_macro) {
        const bool is_nested = &port == macro_port_;
        if (is_nested) check(reader_macro_nest(get(), READER_NO_CHAR, nullptr, nullptr, 0));
        for (;;) {
            reader_datum found = 0;
            const reader_status status = check(reader_read_port(get(), &port, &found), get());
            if (status == READER_OK) return datum(get(), found);
            if (status == READER_END) return std::nullopt;
            try {
                if (status == READER_MACRO) run_port_macro(port, on_macro);
                else refill(port);
            } catch (...) {
                leave_port(port, is_nested);
                throw;
            }
        }
    }
    template <class Refill> std::optional<datum> read_port(reader_port &port, Refill &&refill) {
        return read_port(port, refill, no_macro);
    }
    // The next character of a port, between reads or inside on_macro; nothing at its end.
    template <class Refill> std::optional<char32_t> take(reader_port &port, Refill &&refill) {
        return port_char(reader_port_take, port, refill);
    }
    template <class Refill> std::optional<char32_t> peek(reader_port &port, Refill &&refill) {
        return port_char(reader_port_peek, port, refill);
    }

    // For on_macro of a `#` macro to return if it has only peeked: the text is read as if there were no macro.
    datum decline() { return datum(get(), 0); }
    bool needs_more() const { return status_ == READER_NEED_MORE; }
    iterator begin() { return iterator(this, read()); }
    iterator end() { return iterator(this, std::nullopt); }

    // Calls a reader_make_ function, as in make(reader_make_integer, 42).
    template <class Function, class... Arguments> datum make(Function function, Arguments... arguments) {
        reader_datum made = 0;
        check(function(get(), arguments..., &made), get());
        return datum(get(), made);
    }

  private:
    struct result {
        reader_status status;
        std::optional<datum> found;
        std::exception_ptr failure;
    };

    // A macro that has fired, with the results of its nested reads.
    struct running {
        std::uint64_t id = 0;
        char32_t c = 0;
        std::vector<result> results;
        std::size_t repeated = 0;
        // A nested read has run out of input.
        bool is_waiting = false;
    };

    static std::optional<datum> no_macro(std::uint64_t, char32_t) { throw error(READER_ERR_STATE); }

    template <class OnMacro> void run_port_macro(reader_port &port, OnMacro &on_macro) {
        std::uint64_t id = 0;
        const char32_t c = detail::get<std::uint32_t>(reader_macro_info, get(), &id);
        const reader_port *outer = std::exchange(macro_port_, &port);
        check(end_macro(on_macro(id, c)));
        macro_port_ = outer;
    }

    // After a throw, this ends a nested read so that its macro can go on, or else drops the whole datum.
    void leave_port(reader_port &port, bool is_nested) {
        reader_datum none = 0;
        if (is_nested && reader_macro_fail(get(), READER_ERROR_MACRO, "the macro threw") == READER_OK) {
            reader_read_port(get(), &port, &none);
            return;
        }
        reader_abandon(get());
        port.pending = 0;
        macro_port_ = nullptr;
    }

    template <class Step, class Refill> std::optional<char32_t> port_char(Step step, reader_port &port, Refill &refill) {
        for (;;) {
            std::uint32_t c = 0;
            const reader_status status = check(step(get(), &port, &c), get());
            if (status == READER_OK) return c;
            if (status == READER_END) return std::nullopt;
            refill(port);
        }
    }

    void start_over(reader_status status) {
        check(status, get());
        macros_.clear();
    }

    template <class OnMacro> std::optional<datum> drive(OnMacro &on_macro) {
        reader_datum found = 0;
        for (;;) {
            // A macro that was waiting for input is run again before anything more is read.
            const bool has_waiting_macro = macros_.size() > depth_;
            if (!has_waiting_macro) {
                status_ = check(reader_read(get(), &found), get());
                if (status_ != READER_MACRO) break;
                macros_.emplace_back();
                macros_.back().c = detail::get<std::uint32_t>(reader_macro_info, get(), &macros_.back().id);
            }
            if (!run_macro(on_macro)) {
                status_ = READER_NEED_MORE;
                return std::nullopt;
            }
        }
        return status_ == READER_OK ? std::optional<datum>(datum(get(), found)) : std::nullopt;
    }

    reader_status end_macro(const std::optional<datum> &made) {
        if (!made) return reader_macro_comment(get());
        return made->get() ? reader_macro_return(get(), made->get()) : reader_macro_decline(get());
    }

    // False if the macro waits for input.
    template <class OnMacro> bool run_macro(OnMacro &on_macro) {
        const std::size_t level = depth_;
        auto is_waiting = [&] { return level < macros_.size() && macros_[level].is_waiting; };
        macros_.at(level).repeated = 0;
        depth_ = level + 1;
        try {
            try {
                std::optional<datum> made = on_macro(std::uint64_t(macros_[level].id), char32_t(macros_[level].c));
                if (!is_waiting()) check(end_macro(made));
            } catch (const std::bad_optional_access &) {
                if (!is_waiting()) throw;
            } catch (const error &) {
                if (!is_waiting()) throw;
            }
        } catch (...) {
            reader_datum none = 0;
            bool has_failed = reader_macro_fail(get(), READER_ERROR_MACRO, "the macro threw") == READER_OK;
            if (has_failed) reader_read(get(), &none);
            else reader_abandon(get());
            macros_.resize(has_failed && level < macros_.size() ? level : 0);
            depth_ = level;
            throw;
        }
        depth_ = level;
        if (is_waiting()) return false;
        if (level < macros_.size()) macros_.resize(level);
        return true;
    }

    template <class OnMacro> std::optional<datum> go_on_nested(OnMacro &on_macro) {
        if (depth_ > macros_.size()) throw error(READER_ERR_STATE);
        const std::size_t level = depth_ - 1;
        if (macros_[level].repeated == macros_[level].results.size()) {
            result next{READER_OK, std::nullopt, nullptr};
            try {
                next.found = drive(on_macro);
                next.status = status_;
            } catch (...) {
                if (level >= macros_.size()) throw;
                next.failure = std::current_exception();
            }
            if (level >= macros_.size()) return next.found;
            macros_[level].is_waiting = next.status == READER_NEED_MORE;
            if (macros_[level].is_waiting) return std::nullopt;
            macros_[level].results.push_back(next);
        }
        const result &next = macros_[level].results[macros_[level].repeated++];
        if (next.failure) std::rethrow_exception(next.failure);
        status_ = next.status;
        return next.found;
    }

    std::unique_ptr<reader_t, detail::release> reader_;
    std::vector<running> macros_;
    // How many calls of on_macro are under way.
    std::size_t depth_ = 0;
    reader_status status_ = READER_OK;
    // The port whose macro is running, if any.
    const reader_port *macro_port_ = nullptr;
};

}  // namespace reader

#endif
