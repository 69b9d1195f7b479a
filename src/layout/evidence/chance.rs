//! How unlikely a count is, in nats: the negative natural logarithm of its chance.

/// One in a thousand. Evidence of this weight decides a question that is asked once.
pub(crate) const DECISIVE: f64 = 6.9;

/// Standard errors that chance exceeds one time in forty.
pub(crate) const NOTABLE: f64 = 2.0;

/// Standard errors that chance exceeds about one time in a thousand.
pub(crate) const CLEAR: f64 = 3.0;

/// The surprise of a Poisson count that is `found` where `expected` is usual, by Chernoff's bound.
/// It is also the log odds of that count's own rate against the usual one.
pub(crate) fn surprise(found: f64, expected: f64) -> f64 {
    let own =
        if found > 0.0 { found * (found / expected.max(f64::MIN_POSITIVE)).ln() } else { 0.0 };
    own - found + expected
}

/// The surprise that the `first` reads of a random order are all among `ours`, and none among `others`.
pub(crate) fn surprise_of_run(first: usize, ours: usize, others: usize) -> f64 {
    (0..first).map(|taken| ((ours + others - taken) as f64 / (ours - taken) as f64).ln()).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_count_is_no_surprise_and_none_is_the_rate() {
        assert_eq!(surprise(12.0, 12.0), 0.0);
        assert_eq!(surprise(0.0, 7.0), 7.0);
    }

    #[test]
    fn three_of_ours_lead_three_others_once_in_twenty_orders() {
        assert!((surprise_of_run(3, 3, 3) - 20.0_f64.ln()).abs() < 1e-12);
    }
}
