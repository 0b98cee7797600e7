//! Sees a lack of memory coming, since a failed allocation aborts the process without a word of advice.

use std::fs;
use std::hint::black_box;

use anyhow::{Result, ensure};
use besov_reg::Regressor;
use indicatif::HumanBytes;

use crate::output::note;

/// A fit's need is only an estimate, and threads and the allocator reserve more than they use.
const MARGIN: u64 = 4;

#[derive(Default)]
pub struct Memory {
    /// The need that was last found to be met with the margin.
    met: u64,
    has_warned: bool,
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
                "fitting {} rows takes about {}; a lower --memory-cap pools them to take less",
                model.rows(),
                HumanBytes(need)
            )
        };
        ensure!(is_available(need / 2), "out of memory: {}", advice());
        if !self.has_warned && !is_available(need.saturating_mul(MARGIN / 2)) {
            self.has_warned = true;
            note(format_args!("memory may run out: {}", advice()));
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
