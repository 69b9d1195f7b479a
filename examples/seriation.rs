//! Shuffles a band matrix, adds stray pairs, and compares the orders that two methods find.
//!
//! ```sh
//! cargo run --release --example seriation
//! ```

use layout_robust::seriation::{Method, Options, Shape, Similarity, seriate};
use layout_robust::{Result, Silent};

const ITEMS: usize = 60;
const BAND: usize = 5;
/// Places that are far apart but look alike, as two copies of a repeat do.
const STRAYS: [(usize, usize); 4] = [(2, 41), (9, 55), (17, 48), (4, 30)];

/// The item at a place of the true order. 37 and `ITEMS` share no factor, so this is a shuffle.
fn item_at(place: usize) -> usize {
    place * 37 % ITEMS
}

fn main() -> Result<()> {
    let band = (0..ITEMS).flat_map(|b| (b.saturating_sub(BAND)..b).map(move |a| (a, b)));
    let entries = band.chain(STRAYS).map(|(a, b)| (item_at(a), item_at(b), 1.0));
    let matrix = Similarity::from_entries(ITEMS, entries)?;

    let mut place_of = [0; ITEMS];
    for place in 0..ITEMS {
        place_of[item_at(place)] = place;
    }
    for method in [Method::Spectral, Method::Robust] {
        let mut options = Options::default();
        options.method = method;
        options.shape = Some(Shape::Linear);
        for component in seriate(&matrix, &options, &Silent)?.components {
            let places: Vec<_> = component.items.iter().map(|&item| place_of[item]).collect();
            println!("{}: R2SUM {}, true places {places:?}", method.name(), component.losses.r2sum);
        }
    }
    Ok(())
}
