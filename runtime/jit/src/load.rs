//! Makes machine code runnable.

#![allow(unsafe_code)]

use std::sync::Mutex;

use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::Module as _;
use infimum_machine::Hierarchy;
use infimum_machine::code::native::Native;
use infimum_machine::code::{self, Module};

use crate::{ALIGNMENT, Jit, JitError, MachineCode};

/// Executable memory, which is given back when its entry points go.
pub struct Memory(Mutex<Option<JITModule>>);

impl Memory {
    pub fn new(module: JITModule) -> Self {
        Self(Mutex::new(Some(module)))
    }

    pub fn module(&mut self) -> Result<&mut JITModule, JitError> {
        self.0
            .get_mut()
            .ok()
            .and_then(Option::as_mut)
            .ok_or_else(|| JitError::new("the memory has been freed"))
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        if let Some(module) = self.0.get_mut().ok().and_then(Option::take) {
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
        if !self.accepts(code) || code.entries.len() != module.programs.len() || !inside {
            return Err(JitError::new("the native code is for another processor or another grammar"));
        }
        let mut jit =
            JITModule::new(JITBuilder::with_isa(self.isa.clone(), cranelift_module::default_libcall_names()));
        let all = jit.declare_anonymous_function(&jit.make_signature()).map_err(JitError::new)?;
        jit.define_function_bytes(all, ALIGNMENT as u64, &code.bytes, &[]).map_err(JitError::new)?;
        jit.finalize_definitions().map_err(JitError::new)?;
        let start = jit.get_finalized_function(all);
        let entries: Vec<_> = code.entries.iter().map(|&entry| start.wrapping_add(entry as usize)).collect();
        // SAFETY: the module is verified, and the code is this crate's translation of it for this processor.
        Ok(unsafe { Native::new(module, &entries, Box::new(Memory::new(jit))) })
    }
}
