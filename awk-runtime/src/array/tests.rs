use std::collections::BTreeMap;

use super::Key;
use super::table::Table;
use crate::Value;
use crate::random::Generator;

/// The keys of a stack, of keys far apart and of text.
const SPELLINGS: [fn(usize) -> String; 3] =
    [|n| n.to_string(), |n| (n << 32).to_string(), |n| format!("k{n}")];

fn key(text: String) -> Value {
    Value::string(text.as_bytes())
}

#[test]
fn a_table_that_deletions_thin_out_keeps_its_elements_and_few_cells() {
    const COUNT: usize = 20_000;
    let mut random = Generator::default();
    let mut shuffled: Vec<usize> = (0..COUNT).collect();
    shuffled.sort_by_cached_key(|_| random.next());
    let orders = [(0..COUNT).collect(), (0..COUNT).rev().collect(), shuffled];
    for (spell, order) in SPELLINGS.iter().flat_map(|spell| orders.iter().map(move |order| (spell, order))) {
        let (mut table, mut model) = (Table::default(), BTreeMap::new());
        for n in 0..COUNT {
            table.find_or_insert(Key::Text(&key(spell(n))), Value::number(n as f64));
            model.insert(n, key(spell(n)));
        }
        for n in &order[..COUNT - 10] {
            table.remove(Key::Text(&model.remove(n).unwrap()));
        }
        let found: Vec<_> = model.values().map(|key| table.find(Key::Text(key)).unwrap()).collect();
        assert_eq!(table.walk(), found);
        assert!(model.keys().zip(found).all(|(&n, at)| table.cell(at).as_number() == Some(n as f64)));
        assert!(table.cell_count() < COUNT / 8, "{} cells", table.cell_count());
    }
}
