//! Makes machine code runnable.

#![allow(unsafe_code)]

use std::borrow::Cow;
use std::sync::Mutex;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::Module as _;
use infimum_machine::Hierarchy;
use infimum_machine::code::native::Native;
use infimum_machine::code::{self, Module};

use crate::{ALIGNMENT, Jit, JitError, MachineCode};

/// The size of a page, and of a way of the instruction cache.
const PAGE: usize = 4096;

/// Executable memory, which is given back when its entry points go. Beside it is the size of the code so far.
pub struct Memory(Mutex<Option<(JITModule, usize)>>);

impl Memory {
    pub fn new(isa: OwnedTargetIsa) -> Self {
        let module = JITModule::new(JITBuilder::with_isa(isa, cranelift_module::default_libcall_names()));
        Self(Mutex::new(Some((module, 0))))
    }

    /// Copies code in, and returns where it starts.
    pub fn place(&self, code: &[u8]) -> Result<*const u8, JitError> {
        let mut guard = self.0.lock().map_err(JitError::new)?;
        let (module, written) = guard.as_mut().ok_or_else(|| JitError::new("the memory has been freed"))?;
        // Each piece gets new pages. Were all at their start, they would crowd the same lines of the cache.
        let padding = *written % PAGE;
        *written += code.len().next_multiple_of(ALIGNMENT);
        let bytes = if padding == 0 { Cow::from(code) } else { [&vec![0; padding], code].concat().into() };
        let function = module.declare_anonymous_function(&module.make_signature()).map_err(JitError::new)?;
        module.define_function_bytes(function, ALIGNMENT as u64, &bytes, &[]).map_err(JitError::new)?;
        module.finalize_definitions().map_err(JitError::new)?;
        Ok(module.get_finalized_function(function).wrapping_add(padding))
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        if let Some((module, _)) = self.0.get_mut().ok().and_then(Option::take) {
            // SAFETY: the only pointers into the memory are in its owner, which is being dropped with it.
            unsafe { module.free_memory() };
        }
    }
}

impl Jit {
    /// Copies the code into executable memory. It has been compiled from `module`, here or when the image
    /// that holds both was written; an image is trusted as a program is.
    pub fn load(
        &self,
        code: &MachineCode,
        module: &Module,
        hierarchy: &Hierarchy,
    ) -> Result<Native, JitError> {
        code::verify(module, hierarchy).map_err(JitError::new)?;
        let inside = code.entries.iter().all(|&entry| (entry as usize) < code.bytes.len());
        if !self.accepts(code) || code.entries.len() != module.programs.len() + Native::ROUTINES || !inside {
            return Err(JitError::new("the native code is for another processor or another grammar"));
        }
        let memory = Memory::new(self.isa.clone());
        let start = memory.place(&code.bytes)?;
        let entries: Vec<_> = code.entries.iter().map(|&entry| start.wrapping_add(entry as usize)).collect();
        // SAFETY: the module is verified, and the code is this crate's translation of it for this processor.
        Ok(unsafe { Native::new(module, &entries, Box::new(memory)) })
    }
}
