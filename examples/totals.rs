//! Compiles one program, runs it with two settings, and reads its array afterwards.
//!
//! ```sh
//! cargo run --example totals
//! ```

use kawk::{InputFormat, Options, Program, Source, Value};

const ORDERS: &str = include_str!("orders.csv");
const RULES: &str = r#"@"status" == wanted { total[@"country"] += @"quantity" * @"price" }"#;

fn main() -> Result<(), kawk::Error> {
    let mut options = Options::default();
    options.input = InputFormat::Csv;
    options.header = true;
    let program = Program::compile([Source::text("totals", RULES)], options)?;

    for status in ["shipped", "returned"] {
        let outcome = program.run().set("wanted", status).input(ORDERS.as_bytes()).execute()?;
        let Some(Value::Array(totals)) = outcome.get("total") else { continue };
        for (country, total) in totals {
            if let Value::Number(total) = total {
                println!("{status:8} {} {total:8.2}", String::from_utf8_lossy(&country));
            }
        }
    }
    Ok(())
}
