//! Where memory comes from, and what happens when there is none.
#![expect(
    unsafe_code,
    reason = "an allocator and calls into the C ABI cannot be written without it"
)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{c_char, c_int, c_void};
use std::ptr::{null, null_mut};

use reader_core::*;

use crate::cases::cases;
use crate::ledger::{Watched, watch};
use crate::racket;

extern crate reader;

type Opaque = *mut c_void;
type Allocate = unsafe extern "C" fn(Opaque, Opaque, usize, usize) -> Opaque;

const END: c_int = 1;
const NEED_MORE: c_int = 2;
const MACRO: c_int = 3;
const DATA: c_int = -1;
const MEMORY: c_int = -3;

unsafe extern "C" {
    fn reader_options_new(dialect: c_int, options: *mut Opaque) -> c_int;
    fn reader_options_set_feature(options: Opaque, feature: c_int, on: bool) -> c_int;
    fn reader_options_set_module_name(options: Opaque, name: *const c_char) -> c_int;
    fn reader_options_set_readtable(options: Opaque, table: Opaque) -> c_int;
    fn reader_options_set_resolver(options: Opaque, id: u64) -> c_int;
    fn reader_options_free(options: Opaque);
    fn reader_readtable_with_macro(
        base: Opaque,
        c: u32,
        kind: c_int,
        id: u64,
        table: *mut Opaque,
    ) -> c_int;
    fn reader_readtable_free(table: Opaque);
    fn reader_new_with_allocator(
        options: Opaque,
        function: Option<Allocate>,
        user: Opaque,
        reader: *mut Opaque,
    ) -> c_int;
    fn reader_free(reader: Opaque);
    fn reader_feed(reader: Opaque, text: *const u8, length: usize) -> c_int;
    fn reader_finish(reader: Opaque) -> c_int;
    fn reader_read(reader: Opaque, datum: *mut u64) -> c_int;
    fn reader_macro_argument(reader: Opaque, datum: *mut u64) -> c_int;
    fn reader_macro_pass(reader: Opaque, datum: u64) -> c_int;
    fn reader_datum_equal(reader: Opaque, datum: u64, other_reader: Opaque, other: u64) -> c_int;
    fn reader_write(
        r: Opaque,
        datum: u64,
        format: c_int,
        syntax: Opaque,
        width: usize,
        text: *mut *const u8,
        length: *mut usize,
    ) -> c_int;
}

/// A host's allocator that the ledger counts and refuses as it does the global one.
unsafe extern "C" fn allocate(
    _: Opaque,
    block: Opaque,
    old_size: usize,
    new_size: usize,
) -> Opaque {
    let layout = |size| Layout::from_size_align(size, 8).unwrap();
    // SAFETY: the library passes back the blocks and sizes that it was given.
    unsafe {
        match (old_size, new_size) {
            (0, _) => Watched.alloc(layout(new_size)).cast(),
            (_, 0) => (Watched.dealloc(block.cast(), layout(old_size)), null_mut()).1,
            _ => Watched
                .realloc(block.cast(), layout(old_size), new_size)
                .cast(),
        }
    }
}

/// Does through the C ABI all that it takes to print a case, allocating nothing itself.
fn print_case(input: &str, like: &Options, out: &mut Vec<u8>) -> Result<(), c_int> {
    let mut options = null_mut();
    let mut table = null_mut();
    let mut r = null_mut();
    let ok = |status| if status < 0 { Err(status) } else { Ok(status) };
    // SAFETY: the calls keep to the header.
    unsafe {
        let printed = (|| {
            ok(reader_options_new(like.dialect() as c_int, &mut options))?;
            for feature in [Feature::Locations, Feature::AcceptReader] {
                ok(reader_options_set_feature(
                    options,
                    feature as c_int,
                    like.has(feature),
                ))?;
            }
            ok(reader_options_set_feature(
                options,
                Feature::KeepComments as c_int,
                true,
            ))?;
            ok(reader_options_set_module_name(options, c"case".as_ptr()))?;
            ok(reader_options_set_resolver(options, 0))?;
            ok(reader_readtable_with_macro(
                null_mut(),
                0x2603,
                0,
                0,
                &mut table,
            ))?;
            ok(reader_options_set_readtable(options, table))?;
            ok(reader_new_with_allocator(
                options,
                Some(allocate),
                null_mut(),
                &mut r,
            ))?;
            let mut chunks = input.as_bytes().chunks(200);
            let mut datum = 0;
            let mut text = null();
            let mut length = 0;
            loop {
                match reader_read(r, &mut datum) {
                    END => return Ok(()),
                    DATA => {
                        out.extend(b"!error\n");
                        return Ok(());
                    }
                    MACRO => ok(reader_macro_argument(r, &mut datum))
                        .and_then(|_| ok(reader_macro_pass(r, datum))),
                    NEED_MORE => ok(chunks.next().map_or_else(
                        || reader_finish(r),
                        |it| reader_feed(r, it.as_ptr(), it.len()),
                    )),
                    status => {
                        ok(status)?;
                        ok(reader_datum_equal(r, datum, r, datum))?;
                        ok(Some(reader_write(
                            r,
                            datum,
                            0,
                            null_mut(),
                            20,
                            &mut text,
                            &mut length,
                        ))
                        .filter(|&s| s != DATA)
                        .unwrap_or(0))?;
                        ok(reader_write(
                            r,
                            datum,
                            2,
                            null_mut(),
                            0,
                            &mut text,
                            &mut length,
                        ))?;
                        out.extend(std::slice::from_raw_parts(text, length).iter().chain(b"\n"));
                        Ok(0)
                    }
                }?;
            }
        })();
        reader_free(r);
        reader_options_free(options);
        reader_readtable_free(table);
        printed
    }
}

#[test]
fn refusing_each_allocation_in_turn_gives_a_status_or_the_right_value_and_leaks_nothing() {
    let mut out = Vec::with_capacity(1 << 16);
    let mut refusals = 0;
    // The header's exception: the bignum library aborts if it cannot print hundreds of digits.
    let is_huge = |text: &str| {
        text.split(|c: char| !c.is_ascii_digit())
            .any(|digits| digits.len() > 300)
    };
    for case in cases().into_iter().filter(|case| !is_huge(&case.expect)) {
        let mut print = |refused| {
            out.clear();
            let (printed, ledger) =
                watch(refused, || print_case(&case.input, &case.options, &mut out));
            let is_right = printed == Ok(()) && out == case.expect.as_bytes();
            assert!(
                is_right || printed == Err(MEMORY) && refused.1 > 0,
                "{:?} {refused:?} {printed:?}",
                case.input
            );
            assert_eq!(ledger.held, 0, "{:?} {refused:?}", case.input);
            ledger.requests
        };
        // The header's exception: the bignum library panics, and a panic needs memory.
        let may_need_bignums = case.input.contains(|c: char| c.is_ascii_digit())
            && case.input.contains(|c| "#/e@".contains(c))
            || case.input.bytes().filter(u8::is_ascii_digit).count() > 19;
        for first in 0..print((0, 0)) {
            print((first, first + 1));
            if !may_need_bignums {
                print((first, usize::MAX));
            }
            refusals += 1;
        }
    }
    assert!(refusals > 40_000, "{refusals}");
}

#[test]
fn with_an_allocator_of_its_own_the_global_one_gives_nothing_that_grows() {
    let many = |item: fn(usize) -> String| (0..20_000).map(item).collect::<String>();
    let options = racket()
        .feature(Feature::Recover, true)
        .feature(Feature::KeepComments, true);
    for text in [
        format!(
            "({})",
            many(|n| format!("#{n}=(s{n} \"\\n\" . #{n}#) ; c\n#\\bad "))
        ),
        format!(
            "#hash({})",
            many(|n| format!("((k {n}) . #s((p 1) #rx\"(a)\"))"))
        ),
        format!("{}{}", many(|_| "(a . (".into()), many(|_| "))".into())),
        format!(
            "#lang scribble/manual\n{}",
            many(|n| format!("@f[{n}]{{a\n  b}} @|x|\n"))
        ),
        format!(
            "#lang at-exp racket {}{}",
            "@f{".repeat(5000),
            "}".repeat(5000)
        ),
        format!("#lang typed/racket {}", many(|n| format!("#{{x{n} : T}}"))),
    ] {
        let ((), ledger) = watch((0, 0), || {
            let own = Allocator::new(&System);
            let arena = Arena::new_in(own).unwrap();
            let mut reader = Reader::new_in(&options, own).unwrap();
            reader
                .feed(text.as_bytes())
                .and_then(|()| reader.finish())
                .unwrap();
            let datum = reader.read(&arena).unwrap().unwrap();
            assert!(datum == arena.builder().copy(datum).unwrap());
            Writer::canonical()
                .allocator(own)
                .width(80)
                .write(datum, &mut std::io::sink())
                .unwrap();
        });
        assert!(
            ledger.most < 8192,
            "{} bytes for {}",
            ledger.most,
            &text[..30]
        );
    }
}

/// The advice would outlast the block in an allocator's heap, so it may be only on mappings that come and go.
#[test]
#[cfg(target_os = "linux")]
fn a_large_block_is_a_mapping_of_its_own() {
    let arena = Arena::new();
    let text = vec![b'a'; 5 << 20];
    let (_, ledger) = watch((0, 0), || arena.builder().string(&text).unwrap());
    assert!(ledger.most < 1000 && arena.bytes_used() > text.len());
}

#[test]
fn a_warm_reader_allocates_nothing_and_symbol_ids_outlive_resets() {
    let form = r#"(define (f x . rest) '#0=(1.5 "s\n" #\a #:k λ #(v) #0# -7 |a b| 1e-3 #xff 2/4 #rx"(a|b)*") #hash((a . 1) (b . 2))) ; c"#;
    let text = format!("{form}\n").repeat(2000);
    for options in [
        racket(),
        racket()
            .feature(Feature::Locations, true)
            .feature(Feature::SyntaxRestrictions, false),
    ] {
        let mut arena = Arena::new();
        let mut reader = Reader::new("", &options);
        let allocations = [(); 4].map(|()| {
            let ((), ledger) = watch((0, 0), || {
                assert!(arena.reset());
                reader.set_text(text.as_bytes());
                assert_eq!(reader.datums(&arena).flatten().count(), 2000);
            });
            ledger.requests
        });
        assert!(
            allocations[0] > 0 && allocations[2..] == [0, 0],
            "{allocations:?}"
        );
        assert_eq!(arena.symbol(0).unwrap().name().to_str(), Some("define"));
    }
}
