//! How many associations one trace holds, by its dimension. Prints a table for `plot.py`.
//!
//! A trace is a sum of `key * value` with values from a vocabulary the size of VerbNet's roles. Its capacity is the
//! largest number of pairs at which 99% of the keys retrieve their value.

use infimum::frames::{Space, Vector};

const VOCABULARY: usize = 40;
/// The least number of retrievals behind each error rate.
const RETRIEVALS: usize = 2000;

/// The shares of retrievals in which the strongest value is wrong, and in which clean-up does not give just the
/// right one.
fn errors(space: &Space, pairs: usize) -> [f64; 2] {
    let value = |number: usize| space.symbol("value", &(number % VOCABULARY).to_string());
    let (traces, mut wrong) = (RETRIEVALS.div_ceil(pairs), [0, 0]);
    for trace in 0..traces {
        let key = |number: usize| space.symbol("key", &format!("{trace} {number}"));
        let mut sum: Vector = space.zero();
        (0..pairs).for_each(|number| sum.add(&key(number).bind(&value(trace + number)), 1.0));
        for number in 0..pairs {
            let (noisy, right) = (sum.correlate(&key(number)), (trace + number) % VOCABULARY);
            let strengths: Vec<f32> = (0..VOCABULARY).map(|other| noisy.similarity(&value(other))).collect();
            wrong[0] += usize::from(strengths.iter().any(|&strength| strength > strengths[right]));
            wrong[1] +=
                usize::from(!(0..VOCABULARY).filter(|&it| strengths[it] > Space::THRESHOLD).eq([right]));
        }
    }
    wrong.map(|count| count as f64 / (traces * pairs) as f64)
}

fn main() {
    println!("dimension\tstrongest value right\tonly that value above the threshold\tused");
    for dimension in (8..=14).map(|power| 1 << power) {
        let space = Space::new(dimension, 0).expect("it is a power of two");
        let loads: Vec<usize> = (1..dimension / 8).collect();
        let [strongest, alone] =
            [0, 1].map(|test| loads.partition_point(|&it| errors(&space, it)[test] <= 0.01));
        println!("{dimension}\t{strongest}\t{alone}\t{}", space.capacity());
    }
}
