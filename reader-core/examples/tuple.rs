//! A readtable for tuples: `<1, 2, "a">` is `(make-tuple (list 1 2 "a"))`.

use reader_core::{
    Arena, Error, Found, Macro, Nested, Options, Outcome, Port, Readtable, read_all,
};

async fn read_tuple(port: Port<'_>) -> Result<Outcome<'_>, Error> {
    // `,` and `>` end an element, but keep their meaning inside one that is a list.
    let misplaced =
        Macro::new(async |port| Err(port.error(format!("misplaced `{}` in tuple", port.char()))));
    let delimiters = port
        .readtable()
        .with_terminating(',', misplaced.clone())
        .with_terminating('>', misplaced);
    let nested = Nested::new().first_table(delimiters).stop_at_comments();

    let build = port.build();
    let mut items = vec![build.symbol("list")?];
    let mut follows_item = false;
    loop {
        port.skip_whitespace().await;
        if (follows_item || items.len() == 1) && port.eat(">").await {
            return Ok(Outcome::Datum(
                build.list([build.symbol("make-tuple")?, build.list(items)?])?,
            ));
        } else if follows_item && port.eat(",").await {
            follows_item = false;
            continue;
        }
        match port.read_with(&nested).await? {
            Found::Comment => {}
            Found::Datum(_) if follows_item => return Err(port.error("expected `,` or `>`")),
            Found::Datum(item) => {
                items.push(item);
                follows_item = true;
            }
            _ => return Err(port.end_error("unexpected end of input in tuple")),
        }
    }
}

/// The readtable in which `<` starts a tuple.
pub fn readtable() -> Readtable {
    Readtable::new().with_terminating('<', Macro::new(read_tuple))
}

fn main() -> Result<(), Error> {
    let options = Options::default().readtable(readtable());
    println!(
        "{}",
        read_all(&Arena::new(), r#"<1 , 2 , "a">"#, &options)?[0]
    );
    Ok(())
}
