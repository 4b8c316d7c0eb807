//! A process's own memory: capping it and reading its peak, with no privileges.

/// What a run's process may take. The solver keeps to `limit_mib` by its own count; this allows
/// for the allocator, for buffers that double, and for threads' stacks.
pub fn process_mib(limit_mib: u64, threads: u64) -> u64 {
    2 * limit_mib + 256 + 16 * threads
}

/// Caps this process and its children, as a backstop.
#[cfg(unix)]
pub fn cap_memory(limit_mib: u64, threads: u64) {
    use nix::sys::resource::{Resource, setrlimit};
    let bytes = process_mib(limit_mib, threads) << 20;
    // Either call fails only where a lower limit is in force already.
    let _ = setrlimit(Resource::RLIMIT_DATA, bytes, bytes);
    let _ = setrlimit(Resource::RLIMIT_CORE, 0, 0);
}

#[cfg(not(unix))]
pub fn cap_memory(_limit_mib: u64, _threads: u64) {}

/// The peak resident memory so far, or 0 where it is not known.
pub fn peak_memory_bytes() -> u64 {
    // On Linux `getrusage` can report the parent's peak, which a new process inherits.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kib =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse::<u64>().ok());
    kib.map_or_else(peak_from_usage, |kib| kib << 10)
}

#[cfg(unix)]
fn peak_from_usage() -> u64 {
    use nix::sys::resource::{UsageWho, getrusage};
    let unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    getrusage(UsageWho::RUSAGE_SELF).map_or(0, |usage| usage.max_rss() as u64 * unit)
}

#[cfg(not(unix))]
fn peak_from_usage() -> u64 {
    0
}
