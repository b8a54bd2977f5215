//! Finds the program's call on the stack, and its place in the source.
//!
//! Unwinding takes microseconds, which is many times what a draw does. But the path from an entry
//! point down to here is the same each time, so once an unwind has shown how far up the stack the
//! return address lies, later calls read it from there. An address is trusted only if an unwind has
//! found it before.

use std::backtrace::Backtrace;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{CStr, c_int, c_void};

use parking_lot::Mutex;
use vertigl_check::Site;

unsafe extern "C" {
    fn _Unwind_Backtrace(visit: extern "C" fn(*mut c_void, *mut c_void) -> c_int, data: *mut c_void)
    -> c_int;
    fn _Unwind_GetIP(frame: *mut c_void) -> usize;
    fn _Unwind_GetCFA(frame: *mut c_void) -> usize;
}

/// What is known of the calls to one entry point.
#[derive(Default)]
struct Entry {
    /// From a local variable of [`return_address`] up to the return address.
    distance: Option<usize>,
    callers: BTreeSet<usize>,
}

enum Place {
    /// Reading debug information waits until there is something to report.
    Unresolved(Backtrace),
    Resolved(Site),
}

static ENTRIES: Mutex<BTreeMap<usize, Entry>> = Mutex::new(BTreeMap::new());
static PLACES: Mutex<BTreeMap<usize, Place>> = Mutex::new(BTreeMap::new());

/// Where the entry point `function`, which is running, returns to in the program; or zero.
#[inline(never)]
pub fn return_address(function: &'static str) -> usize {
    let local = 0usize;
    let here = std::hint::black_box(&raw const local) as usize;
    // SAFETY: each address passed lies in the frames of this call's callers.
    let read = |slot: usize| unsafe { (slot as *const usize).read_volatile() };
    let mut entries = ENTRIES.lock();
    let entry = entries.entry(function.as_ptr() as usize).or_default();
    if let Some(address) =
        entry.distance.map(|distance| read(here + distance)).filter(|guess| entry.callers.contains(guess))
    {
        return address;
    }
    let Some((address, stack_pointer)) = unwind() else { return 0 };
    let slot = stack_pointer - size_of::<usize>();
    entry.distance = slot.checked_sub(here).filter(|_| read(slot) == address);
    if entry.callers.insert(address) {
        PLACES.lock().entry(address).or_insert_with(|| Place::Unresolved(Backtrace::force_capture()));
    }
    address
}

/// The instruction and stack pointers of the first frame outside this library.
fn unwind() -> Option<(usize, usize)> {
    extern "C" fn visit(frame: *mut c_void, found: *mut c_void) -> c_int {
        let base = |address| module_of(address).map(|module| module.dli_fbase);
        // SAFETY: the unwinder passes a valid frame, and the pointer that `unwind` gave it.
        unsafe {
            let address = _Unwind_GetIP(frame);
            if base(address) == base(visit as *const () as usize) {
                return 0;
            }
            *found.cast() = Some((address, _Unwind_GetCFA(frame)));
        }
        1
    }
    let mut found: Option<(usize, usize)> = None;
    // SAFETY: `visit` writes the type of `found`, which outlives the call.
    unsafe { _Unwind_Backtrace(visit, (&raw mut found).cast()) };
    found.filter(|&(address, _)| address != 0)
}

fn module_of(address: usize) -> Option<libc::Dl_info> {
    let mut info = std::mem::MaybeUninit::uninit();
    // SAFETY: `dladdr` takes any address, and fills `info` in when it succeeds.
    unsafe { (libc::dladdr(address as *const c_void, info.as_mut_ptr()) != 0).then(|| info.assume_init()) }
}

pub fn describe(address: usize) -> Site {
    let mut places = PLACES.lock();
    let site = match places.get(&address) {
        None => return Site::default(),
        Some(Place::Resolved(site)) => return site.clone(),
        Some(Place::Unresolved(trace)) => {
            Site { address: within_module(address), ..find_frame(&format!("{trace:#}"), address) }
        }
    };
    places.insert(address, Place::Resolved(site.clone()));
    site
}

fn within_module(address: usize) -> Option<String> {
    let module = module_of(address).filter(|module| !module.dli_fname.is_null())?;
    // SAFETY: the loader keeps the name for as long as the module is loaded.
    let path = unsafe { CStr::from_ptr(module.dli_fname) }.to_string_lossy();
    Some(format!("{}+{:#x}", path.rsplit('/').next()?, address - module.dli_fbase as usize))
}

/// Picks one frame out of a printed backtrace. The standard library already carries a reader of
/// debug information, but offers its results only as text.
fn find_frame(trace: &str, address: usize) -> Site {
    let marker = format!(" {address:#x} - ");
    let mut lines = trace.lines().skip_while(|line| !line.contains(&marker));
    let symbol = lines.next().and_then(|line| line.split_once(&marker)).map(|(_, symbol)| symbol);
    let location = lines.next().and_then(|line| line.trim_start().strip_prefix("at "));
    let last_number = |text: &'_ str| {
        text.rsplit_once(':').and_then(|(rest, number)| Some((rest.to_owned(), number.parse().ok()?)))
    };
    // A column may follow the line.
    let (file, line) =
        location.and_then(last_number).map(|last| last_number(&last.0).unwrap_or(last)).unzip();
    Site { caller: symbol.filter(|&symbol| symbol != "<unknown>").map(demangle), file, line, address: None }
}

/// Demangles a C++ name with the program's own C++ library, and drops its parameters.
fn demangle(symbol: &str) -> String {
    type Demangle = unsafe extern "C" fn(
        *const libc::c_char,
        *mut libc::c_char,
        *mut usize,
        *mut c_int,
    ) -> *mut libc::c_char;
    let Some(mangled) = std::ffi::CString::new(symbol).ok().filter(|_| symbol.starts_with("_Z")) else {
        return symbol.into();
    };
    // SAFETY: the C++ ABI fixes the function's signature, and that its result is freed with `free`.
    unsafe {
        let function: Option<Demangle> =
            std::mem::transmute(libc::dlsym(libc::RTLD_DEFAULT, c"__cxa_demangle".as_ptr()));
        let null = std::ptr::null_mut();
        let text =
            function.map_or(null, |function| function(mangled.as_ptr(), null, null.cast(), null.cast()));
        if text.is_null() {
            return symbol.into();
        }
        let name = CStr::from_ptr(text).to_string_lossy().replace("(anonymous namespace)::", "");
        libc::free(text.cast());
        name.split('(').next().unwrap_or(symbol).into()
    }
}
