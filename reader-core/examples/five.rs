//! A `#reader` that takes the next five characters: `(1 #reader"five.rkt"234567 8)` is `(1 ("23456") 7 8)`.

use reader_core::{Arena, Error, Feature, Macro, Options, Outcome, Port, read_all};

async fn read_five(port: Port<'_>) -> Result<Outcome<'_>, Error> {
    let mut text = String::new();
    for _ in 0..5 {
        text.extend(port.next().await?);
    }
    Ok(Outcome::Datum(
        port.build().list([port.build().string(text)?])?,
    ))
}

/// Options under which `#reader "five.rkt"` is known.
pub fn options() -> Options {
    let five = Macro::new(read_five);
    Options::default()
        .feature(Feature::AcceptReader, true)
        .resolver(move |path| (path.as_str() == Some("five.rkt")).then(|| five.clone()))
}

fn main() -> Result<(), Error> {
    println!(
        "{}",
        read_all(
            &Arena::new(),
            r#"(1 #reader"five.rkt"234567 8)"#,
            &options()
        )?[0]
    );
    Ok(())
}
