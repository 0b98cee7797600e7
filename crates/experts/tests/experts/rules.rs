//! Each rule against its formula, written plainly.

use experts::*;

use crate::{assert_close, random_rows};

fn normalised(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    let weights: Vec<f64> = weights.collect();
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

fn regrets(weights: &[f64], losses: &[f64]) -> Vec<f64> {
    let mean: f64 = weights
        .iter()
        .zip(losses)
        .map(|(weight, loss)| weight * loss)
        .sum();
    losses.iter().map(|loss| mean - loss).collect()
}

#[test]
fn vectorised_boa_matches_the_plain_one_at_every_width() {
    for experts in (1..=40).chain([1024]) {
        let (mut fast, mut slow) = (
            Boa::new(experts).unwrap(),
            plain::Boa::new(experts).unwrap(),
        );
        for (round, mut losses) in random_rows(experts as u64, 200, experts)
            .into_iter()
            .enumerate()
        {
            losses[0] *= 0.7;
            losses
                .iter_mut()
                .for_each(|loss| *loss *= (1 + round / 70) as f64);
            fast.update(&losses).unwrap();
            slow.update(&losses).unwrap();
            assert_close(fast.weights(), slow.weights(), 1e-12);
        }
    }
}

#[test]
fn squint_with_a_known_range_integrates_over_rates() {
    let mut squint = Squint::with_range(3, 1.0).unwrap();
    let mut sums = [(0.0, 0.0); 3];
    for mut losses in random_rows(1, 150, 3) {
        losses[1] *= 0.8;
        for (sum, regret) in sums.iter_mut().zip(regrets(squint.weights(), &losses)) {
            *sum = (sum.0 + regret, sum.1 + regret * regret);
        }
        squint.update(&losses).unwrap();
        let rates = || (0..4000).map(|step| (f64::from(step) + 0.5) / 8000.0);
        let integrals = sums
            .iter()
            .map(|(r, v)| rates().map(|eta| (eta * r - eta * eta * v).exp()).sum());
        assert_close(squint.weights(), &normalised(integrals), 1e-6);
    }
}

#[test]
fn squint_l_restarts_when_the_range_jumps() {
    let (mut restarting, mut clipping) = (SquintL::new(2).unwrap(), Squint::new(2).unwrap());
    for _ in 0..20 {
        restarting.update(&[0.0, 1.0]).unwrap();
        clipping.update(&[0.0, 1.0]).unwrap();
    }
    assert_eq!(restarting.weights(), clipping.weights());
    restarting.update(&[0.0, 1e3]).unwrap();
    clipping.update(&[0.0, 1e3]).unwrap();
    assert_eq!(restarting.weights(), [0.5, 0.5]);
    assert!(clipping.weights()[0] > 0.5);
}

#[test]
fn ml_prod_multiplies_and_rescales() {
    let mut pool = MlProd::with_range(4, 1.0).unwrap();
    let mut states = [(1.0_f64, 0.5, 0.0); 4];
    for losses in random_rows(2, 300, 4) {
        for ((product, rate, variance), r) in
            states.iter_mut().zip(regrets(pool.weights(), &losses))
        {
            *variance += r * r;
            let new_rate = (4_f64.ln() / *variance).sqrt().min(0.5);
            *product = (*product * (1.0 + *rate * r)).powf(new_rate / *rate);
            *rate = new_rate;
        }
        pool.update(&losses).unwrap();
        assert_close(
            pool.weights(),
            &normalised(states.iter().map(|s| s.0 * s.1)),
            1e-12,
        );
    }
}

#[test]
fn adahedge_sums_its_mixability_gaps() {
    let mut pool = AdaHedge::new(3).unwrap();
    pool.update(&[0.0, 1.0, 2.0]).unwrap();
    let (mut totals, mut gap) = ([0.0, 1.0, 2.0], 1.0);
    for losses in random_rows(3, 200, 3) {
        let rate = 3_f64.ln() / gap;
        let weights = normalised(totals.iter().map(|total: &f64| (-rate * total).exp()));
        assert_close(pool.weights(), &weights, 1e-10);
        let mix: f64 = weights
            .iter()
            .zip(regrets(&weights, &losses))
            .map(|(w, r)| w * (rate * r).exp())
            .sum();
        gap += mix.ln() / rate;
        totals
            .iter_mut()
            .zip(&losses)
            .for_each(|(total, loss)| *total += loss);
        pool.update(&losses).unwrap();
    }
    assert_close(&[pool.regret_bound(0).unwrap()], &[2.0 * gap], 1e-9);
}

#[test]
fn fixed_share_stays_within_its_bound_against_switching_experts() {
    let mut pool = FixedShare::new(4, 1.0, 0.01).unwrap();
    let mut regret = 0.0;
    for round in 0..600 {
        let mut losses = [1.0; 4];
        losses[round / 100 % 4] = 0.0;
        regret += 1.0 - pool.weights()[round / 100 % 4];
        pool.update(&losses).unwrap();
        assert!(regret <= pool.switching_bound(round / 100).unwrap());
    }
    assert!(regret > 0.2 * pool.switching_bound(5).unwrap());
}

#[test]
fn second_order_rules_have_constant_regret_when_one_expert_is_best() {
    let pools: [Box<dyn SecondOrder>; 4] = [
        Box::new(Boa::new(8).unwrap()),
        Box::new(MlProd::new(8).unwrap()),
        Box::new(Squint::new(8).unwrap()),
        Box::new(SquintL::new(8).unwrap()),
    ];
    for mut pool in pools {
        let mut regret = 0.0;
        for mut losses in random_rows(4, 5000, 8) {
            losses[0] *= 0.5;
            regret += regrets(pool.weights(), &losses)[0];
            pool.update(&losses).unwrap();
        }
        // A first-order rate would give sqrt(5000 ln 8), about 100.
        assert!(
            regret < 20.0 && pool.regret_bound(0).unwrap() < 100.0,
            "{regret}"
        );
    }
}
