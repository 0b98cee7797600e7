//! Threads that share a regressor share one fit.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Barrier};
use std::thread;

use besov_reg::{Curve, Expert, Pool, Regressor, Sample, Settings, TreeExperts};

use crate::Table;

/// Counts the samples that it learns.
#[derive(Debug)]
struct Counted(Arc<AtomicUsize>);

impl Expert for Counted {
    fn names(&self) -> Vec<String> {
        TreeExperts::new().names()
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        self.0.fetch_add(1, Relaxed);
        TreeExperts::new().learn(sample)
    }
}

/// The number of samples learnt while `ask` uses a regressor that has not been fitted yet.
fn work(ask: impl FnOnce(&Regressor)) -> usize {
    let (count, table) = (Arc::new(AtomicUsize::new(0)), Table::wave(1, 300, 1));
    let pool = Pool::empty().with(Counted(count.clone()));
    let mut model = Regressor::with_pool(1, Settings::new(), pool).unwrap();
    model.learn_many(&table.x, &table.y).unwrap();
    ask(&model);
    count.load(Relaxed)
}

fn predict_with_band(model: &Regressor) {
    model.predict_one(&[0.5]).unwrap();
    model.predict_band(&[0.5], 0.9).unwrap();
}

#[test]
fn four_threads_do_the_work_of_one() {
    let together = work(|model| {
        let start = Barrier::new(4);
        thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| {
                    start.wait();
                    predict_with_band(model);
                });
            }
        });
    });
    assert_eq!(together, work(predict_with_band));
}

#[cfg(feature = "rayon")]
#[test]
fn so_do_the_workers_of_any_pool_and_a_thread_beside_them() {
    use rayon::prelude::*;

    let alone = work(predict_with_band);
    for threads in [1, 4] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        let pool = pool.build().unwrap();
        let together = work(|model| {
            let jobs = || {
                (0..64)
                    .into_par_iter()
                    .for_each(|_| predict_with_band(model))
            };
            thread::scope(|scope| {
                scope.spawn(|| pool.install(jobs));
                scope.spawn(jobs);
                predict_with_band(model);
            });
        });
        assert_eq!(together, alone, "{threads} threads");
    }
}
