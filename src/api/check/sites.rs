//! Finds the program's call on the stack, and its place in the source.
//!
//! Unwinding takes microseconds, which is many times what a draw does. But the path from an entry
//! point down to here is the same each time, so once an unwind has shown how far up the stack the
//! return address lies, later calls read it from there. An address is trusted only if an unwind has
//! found it before.

use std::backtrace::Backtrace;
use std::collections::BTreeMap;
use std::ffi::{CStr, c_int, c_void};
use std::sync::{Arc, OnceLock};

use vertigl_check::Site;
use vertigl_guest::Global;
use vertigl_state::checking::Callers;

unsafe extern "C" {
    fn _Unwind_Backtrace(visit: extern "C" fn(*mut c_void, *mut c_void) -> c_int, data: *mut c_void)
    -> c_int;
    fn _Unwind_GetIP(frame: *mut c_void) -> usize;
    fn _Unwind_GetCFA(frame: *mut c_void) -> usize;
}

/// Reading debug information waits until there is something to report.
struct CallTrace {
    trace: Backtrace,
    site: OnceLock<Site>,
}

static TRACES: Global<BTreeMap<usize, Arc<CallTrace>>> = Global::new(BTreeMap::new());

/// Where the entry point `function`, which is running, returns to in the program; or zero. `anchor` is
/// the address of a local variable on the way down from it.
pub fn return_address(function: &'static str, anchor: usize, known: &mut Callers) -> usize {
    // SAFETY: each address passed lies in the frames of this call's callers.
    let read = |slot: usize| unsafe { (slot as *const usize).read_volatile() };
    let function = function.as_ptr() as usize;
    let guess = known.distances.get(&function).map(|distance| read(anchor + distance));
    if let Some(address) = guess.filter(|guess| known.addresses.contains(guess)) {
        return address;
    }
    let Some((address, stack_pointer)) = unwind() else { return 0 };
    // The return address is the last word pushed on x86-64, and near the top of the frame elsewhere.
    let mut slots = (anchor..stack_pointer).step_by(size_of::<usize>()).rev();
    known.distances.extend(slots.find(|&slot| read(slot) == address).map(|slot| (function, slot - anchor)));
    if known.addresses.insert(address) && !TRACES.lock().contains_key(&address) {
        let place = CallTrace { trace: Backtrace::force_capture(), site: OnceLock::new() };
        TRACES.lock().insert(address, Arc::new(place));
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
    let Some(place) = TRACES.lock().get(&address).cloned() else { return Site::default() };
    let resolve =
        || Site { address: within_module(address), ..find_frame(&format!("{:#}", place.trace), address) };
    place.site.get_or_init(resolve).clone()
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
        bare_name(&name).into()
    }
}

/// A demangled name without its return type and its parameters. Template arguments may look like both.
fn bare_name(name: &str) -> &str {
    let (mut start, mut depth) = (0, 0);
    for (at, character) in name.char_indices() {
        match character {
            _ if depth == 0 && name[..at].ends_with("operator") => {
                // Its symbol may be `<` or `()`, and takes at least one character.
                let mut rest = name[at..].char_indices().skip(1);
                return rest.find(|&(_, next)| next == '(').map_or(name, |(end, _)| &name[start..at + end]);
            }
            '<' => depth += 1,
            '>' => depth -= 1,
            ' ' if depth == 0 => start = at + 1,
            '(' if depth == 0 => return &name[start..at],
            _ => {}
        }
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_loses_its_return_type_and_parameters() {
        for (name, bare) in [
            ("void a::draw<std::function<void (int)> >(int) const", "a::draw<std::function<void (int)> >"),
            ("Mesh::operator()(int)", "Mesh::operator()"),
            ("operator<<(Batch&, Mesh const&)", "operator<<"),
            ("Mesh::~Mesh()", "Mesh::~Mesh"),
        ] {
            assert_eq!(bare_name(name), bare);
        }
    }

    #[test]
    fn a_frame_is_found_by_its_address() {
        let trace = "   7:     0x51 - other\n   8:     0x512 - load\n       at /a:b/mesh.c:41:5\n   9: 0x9 - <unknown>";
        let Site { caller, file, line, .. } = find_frame(trace, 0x512);
        assert_eq!((caller.as_deref(), file.as_deref(), line), (Some("load"), Some("/a:b/mesh.c"), Some(41)));
        assert_eq!(find_frame(trace, 0x9), Site::default());
    }
}
