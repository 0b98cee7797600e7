//! Checks for enough memory before a fit, since a failed allocation aborts the process with no advice.

use std::fs;
use std::hint::black_box;
use std::sync::Arc;

use anyhow::{Result, ensure};
use besov_reg::Regressor;
use indicatif::HumanBytes;
use signal_hook::consts::SIGABRT;
use signal_hook::flag;

use crate::output::note;

/// A fit's need is an estimate. Threads and the allocator may reserve twice as much, and an easy
/// fit takes a third. Only an eighth is surely needed.
const MOST_SHARE: f64 = 2.0;
const LEAST_SHARE: f64 = 0.125;

#[derive(Default)]
pub struct Memory {
    /// The need that was last checked.
    met: u64,
    /// Whether the user was told that memory may run out.
    pub is_short: bool,
}

impl Memory {
    /// Refuses to go on if the fit cannot get the memory that it needs, and warns if that is close.
    pub fn check(&mut self, model: &Regressor) -> Result<()> {
        let need = model.memory_needed();
        // Asking the system again is worth it once the need has grown by an eighth.
        if need <= self.met + self.met / 8 {
            return Ok(());
        }
        self.met = need;
        let advice = || {
            format!(
                "fitting {} rows takes about {}; a lower --memory-cap takes less",
                model.rows(),
                HumanBytes(need)
            )
        };
        let has = |share: f64| is_available((share * need as f64) as u64);
        ensure!(has(LEAST_SHARE), "out of memory: {}", advice());
        if !self.is_short && !has(MOST_SHARE) {
            self.is_short = true;
            note(format_args!("memory may run out: {}", advice()));
            // If it does, the process now fails as for any other error, without a core dump.
            flag::register_conditional_shutdown(SIGABRT, 1, Arc::new(true.into()))?;
        }
        Ok(())
    }
}

/// Reserving memory without touching it is cheap, and finds a limit on the address space.
/// A container's limit shows only when memory is touched, so that one is read.
fn is_available(bytes: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_reserved =
        usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    black_box(&probe);
    is_reserved && group_limit().is_none_or(|limit| bytes <= limit)
}

/// The least memory limit of the process's Linux control group and those above it.
fn group_limit() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let own = groups
        .lines()
        .find_map(|line| line.strip_prefix("0::/"))
        .unwrap_or("");
    let root = std::path::Path::new("/sys/fs/cgroup");
    let files = std::path::Path::new(own)
        .ancestors()
        .map(|group| root.join(group).join("memory.max"));
    let files = files.chain([root.join("memory/memory.limit_in_bytes")]);
    files
        .filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok())
        .min()
}
