//! Priors, sleeping, forgetting, joining and saving.

use experts::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{assert_close, random_rows};

/// Runs a block on a fresh pool of every rule.
macro_rules! for_each_rule {
    ($prior:expr, |$pool:ident| $body:block) => {
        for_each_rule!(@ $pool $body Boa::new($prior), MlProd::new($prior), MlPoly::new($prior),
            Squint::new($prior), SquintL::new($prior), AdaHedge::new($prior),
            ExponentialWeights::new($prior, 0.5), FixedShare::new($prior, 0.5, 0.01),
            OperaBoa::new($prior), OperaBoa120::new($prior), OperaMlProd::new($prior))
    };
    (@ $pool:ident $body:block $($make:expr),*) => {
        $({ println!(stringify!($make)); let mut $pool = $make.unwrap(); $body })*
    };
}

#[test]
fn pools_start_at_the_prior_and_update_without_allocating() {
    for_each_rule!([6.0, 3.0, 1.0], |pool| {
        assert_close(pool.weights(), &[0.6, 0.3, 0.1], 1e-15);
        let counted = allocation_counter::measure(|| {
            pool.update(&[0.1, 0.5, 0.2]).unwrap();
            pool.update_awake(&[0.1, f64::NAN, 0.2], &[1.0, 0.0, 0.5])
                .unwrap();
        });
        assert_eq!(counted.count_total, 0);
    });
}

#[test]
fn bad_settings_are_named() {
    assert_eq!(Boa::new(0).unwrap_err(), Error::NoExperts);
    assert_eq!(
        Boa::new([1.0, 0.0]).unwrap_err(),
        Error::Prior {
            expert: 1,
            value: 0.0
        }
    );
    assert_eq!(
        Boa::new([1e-300, 1e300]).unwrap_err(),
        Error::Prior {
            expert: 0,
            value: 1e-300
        }
    );
    let name = |error| match error {
        Error::Setting { name, .. } => name,
        other => panic!("{other}"),
    };
    assert_eq!(name(Boa::new(usize::MAX).unwrap_err()), "number of experts");
    assert_eq!(name(Boa::with_range(2, f64::NAN).unwrap_err()), "range");
    assert_eq!(name(ExponentialWeights::new(2, 0.0).unwrap_err()), "rate");
    assert_eq!(name(FixedShare::new(2, 1.0, 1.5).unwrap_err()), "share");
    assert_eq!(
        name(Boa::new(2).unwrap().with_forgetting(1.0).unwrap_err()),
        "forgetting"
    );
    assert_eq!(
        name(Boa::new(2).unwrap().add_expert(1.0).unwrap_err()),
        "share"
    );
    let too_large = Boa::new(2).unwrap().update(&[0.0, f64::MAX]);
    assert_eq!(
        too_large,
        Err(Error::Loss {
            expert: 1,
            value: f64::MAX
        })
    );
}

#[test]
fn forgetting_follows_a_change_of_leader() {
    for_each_rule!(2, |pool| {
        pool = pool.with_forgetting(0.05).unwrap();
        for (round, mut losses) in random_rows(0, 2200, 2).into_iter().enumerate() {
            losses[usize::from(round < 2000)] += 0.5;
            pool.update(&losses).unwrap();
        }
        assert!(pool.weights()[1] > 0.7, "{:?}", pool.weights());
        assert_eq!(pool.regret_bound(0), None);
    });
}

#[test]
fn forgetting_is_the_same_as_inflating_later_losses() {
    let mut forgetful = Boa::new(3).unwrap().with_forgetting(0.1).unwrap();
    let mut inflated = plain::Boa::new(3).unwrap();
    for (losses, round) in random_rows(1, 200, 3).iter().zip(0..) {
        forgetful.update(losses).unwrap();
        inflated
            .update(
                &losses
                    .iter()
                    .map(|loss| loss / 0.9_f64.powi(round))
                    .collect::<Vec<_>>(),
            )
            .unwrap();
        assert_close(forgetful.weights(), inflated.weights(), 1e-11);
    }
}

#[test]
fn a_better_expert_that_joins_later_takes_over() {
    for_each_rule!(2, |pool| {
        random_rows(2, 200, 2)
            .iter()
            .for_each(|losses| pool.update(losses).unwrap());
        pool.add_expert(0.2).unwrap();
        for mut losses in random_rows(3, 300, 3) {
            losses[2] -= 0.5;
            pool.update(&losses).unwrap();
        }
        assert!(pool.weights()[2] > 0.8, "{:?}", pool.weights());
        assert_eq!(pool.regret_bound(0), None);
        assert_eq!(
            pool,
            postcard::from_bytes(&postcard::to_stdvec(&pool).unwrap()).unwrap()
        );
    });
}

#[test]
fn joining_is_the_same_as_waking() {
    let (mut joined, mut woken) = (
        Squint::new(2).unwrap(),
        Squint::new([0.4, 0.4, 0.2]).unwrap(),
    );
    for losses in random_rows(4, 50, 3) {
        joined.update(&losses[..2]).unwrap();
        woken.update_awake(&losses, &[1.0, 1.0, 0.0]).unwrap();
    }
    joined.add_expert(0.2).unwrap();
    assert_close(joined.weights(), woken.weights(), 1e-12);
}

#[test]
fn awake_experts_keep_their_odds_after_their_weights_underflow() {
    let mut pool = ExponentialWeights::new(3, 1.0).unwrap();
    pool.update(&[0.0, 5000.0, 5001.0]).unwrap();
    let mut played = [0.0; 3];
    pool.awake_weights(&[0.0, 1.0, 1.0], &mut played).unwrap();
    assert_close(&[played[1] / played[2]], &[std::f64::consts::E], 1e-10);
    assert_eq!(
        pool.update_awake(&[0.0; 3], &[0.0; 3]),
        Err(Error::AllAsleep)
    );
}

#[test]
fn a_wild_expert_costs_the_others_no_precision() {
    let mut pool = MlPoly::new(3).unwrap();
    pool.update(&[1e30, 0.0, 0.0]).unwrap();
    let mut shifted = pool.clone();
    pool.update(&[1e30, 1e18, 0.0]).unwrap();
    shifted.update_awake(&[1e30, 1e18, 0.0], &[1.0; 3]).unwrap();
    assert!(pool.weights()[2] > pool.weights()[1]);
    assert_close(pool.weights(), shifted.weights(), 1e-15);
}

/// Stored pools must open for ever, so the lines of this file may never change.
#[test]
fn stored_pools_still_open() {
    fn reopen<A: Aggregator + Serialize + DeserializeOwned>(pool: &A, text: &str) {
        let stored: A = serde_json::from_str(text).unwrap();
        assert_close(stored.weights(), pool.weights(), 1e-12);
        // Compact formats have no names, and rely on the order of the fields.
        assert_eq!(serde_json::to_string(&stored).unwrap(), text);
    }
    let mut lines = include_str!("data/stored.jsonl").lines();
    for_each_rule!([3.0, 1.0], |pool| {
        for losses in [[0.0, 1.0], [2.0, 0.5], [0.75, 0.25]] {
            pool.update(&losses).unwrap();
        }
        reopen(&pool, lines.next().unwrap());
    });
}

#[test]
fn a_damaged_pool_is_refused_with_its_cause() {
    let text = r#"{"prior":[0.5,0.5],"forgetting":0.0,"proven":true,"rule":{"range":{"current":0.5,"first":0.5},"scores":[0.5,-1.5],"variances":[1.0,1.0]}}"#;
    let mut boa = Boa::new(2).unwrap();
    (0..2).for_each(|_| boa.update(&[0.0, 1.0]).unwrap());
    assert_eq!(serde_json::from_str::<Boa>(text).unwrap(), boa);
    for (good, bad, cause) in [
        ("[1.0,1.0]", "[1.0,-1.0]", "variances cannot be -1.0"),
        ("[1.0,1.0]", "[1.0]", "expected 2 variances, found 1"),
        ("[0.5,0.5]", "[0.5,0.6]", "total prior cannot be 1.1"),
        ("[0.5,0.5]", "[]", "total prior"),
    ] {
        let error = serde_json::from_str::<Boa>(&text.replace(good, bad)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
