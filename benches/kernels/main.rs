//! Our Cholesky factorisation beside nalgebra's, at the sizes that the smooth experts use.
//! It stays only while it is clearly the faster: `cargo bench -p besov-benches --bench kernels`.

#[allow(dead_code, reason = "the module is private, and only a part is timed")]
#[path = "../../crates/internal/besov-kriging/src/cholesky.rs"]
mod cholesky;

use std::hint::black_box;
use std::time::Duration;

use cpu_time::ThreadTime;
use criterion::Criterion;
use nalgebra::DMatrix;

use cholesky::Symmetric;

/// Times `work` by the CPU's clock, which other programs disturb less than the wall's.
fn bench<T>(criterion: &mut Criterion, name: &str, work: impl Fn() -> T) {
    criterion.bench_function(name, |bencher| {
        bencher.iter_custom(|repeats| {
            let start = ThreadTime::now();
            (0..repeats).for_each(|_| drop(black_box(work())));
            start.elapsed()
        })
    });
}

fn factors(criterion: &mut Criterion) {
    // Two bases of cosines, and a lattice of 32 by 32 coefficients.
    for (size, band) in [(80, 80), (250, 250), (1024, 99)] {
        let dense = DMatrix::from_fn(size, size, |i, j| {
            (1.0 - i.abs_diff(j) as f64 / band as f64).max(0.0) + f64::from(i == j)
        });
        let mut ours = Symmetric::zeros(size, band);
        for i in 0..size {
            for (entry, j) in ours.row_mut(i).iter_mut().zip(i..) {
                *entry = dense[(i, j)];
            }
        }
        let name = format!("Cholesky, size {size}, band {band}");
        bench(criterion, &format!("{name}/ours"), || {
            ours.clone().factor().unwrap()
        });
        bench(criterion, &format!("{name}/nalgebra"), || {
            dense.clone().cholesky().unwrap()
        });
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    factors(&mut criterion);
    criterion.final_summary();
}
