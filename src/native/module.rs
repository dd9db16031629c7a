//! The executable memory that functions are compiled into.

use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::{io, ptr};

use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::default_libcall_names;

use super::CompileError;

/// Cranelift's module, which unlike that gives its memory back when it is dropped.
pub(super) struct Module(ManuallyDrop<JITModule>);

impl Module {
    pub fn new() -> Result<Self, CompileError> {
        let mut flags = settings::builder();
        let verify = if cfg!(debug_assertions) { "true" } else { "false" };
        for (name, value) in [
            ("opt_level", "speed"),
            ("enable_verifier", verify),
            ("unwind_info", "false"),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).map_err(CompileError::new)?;
        }
        let host = cranelift_native::builder().map_err(CompileError::new)?;
        let isa = host.finish(settings::Flags::new(flags)).map_err(CompileError::new)?;
        let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
        // Cranelift would ask the dynamic linker, and panic in a program that has none.
        builder.symbol("memmove", libc::memmove as *const u8);
        Ok(Self(ManuallyDrop::new(JITModule::new(builder))))
    }
}

impl Deref for Module {
    type Target = JITModule;

    fn deref(&self) -> &JITModule {
        &self.0
    }
}

impl DerefMut for Module {
    fn deref_mut(&mut self) -> &mut JITModule {
        &mut self.0
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        // SAFETY: it is taken once. Only the `Code` that owns it has pointers to its functions, and
        // nobody borrows that now.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}

/// Fails where written memory cannot be made executable, before any time is spent on compiling.
pub(super) fn probe() -> Result<(), CompileError> {
    use libc::{MAP_ANONYMOUS, MAP_FAILED, MAP_PRIVATE, PROT_EXEC, PROT_READ, PROT_WRITE};
    let (writable, flags) = (PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS);
    // SAFETY: a new page at an address of the kernel's choice, which nothing else knows or touches.
    let denial = unsafe {
        let page = libc::mmap(ptr::null_mut(), 1, writable, flags, -1, 0);
        if page == MAP_FAILED {
            return Err(crate::machine::Stop::OutOfMemory.into());
        }
        let is_denied = libc::mprotect(page, 1, PROT_READ | PROT_EXEC) != 0;
        let denial = is_denied.then(io::Error::last_os_error);
        libc::munmap(page, 1);
        denial
    };
    denial.map_or(Ok(()), |why| {
        Err(CompileError::new(format!("the system denies executable memory: {why}")))
    })
}
