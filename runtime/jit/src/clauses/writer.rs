//! Turns functions into executable memory.

use std::rc::Rc;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_frontend::FunctionBuilderContext;

use crate::JitError;
use crate::emit::Emitter;
use crate::load::Memory;

pub struct Writer {
    pub isa: OwnedTargetIsa,
    pub memory: Rc<Memory>,
    pub context: Context,
    scratch: FunctionBuilderContext,
}

impl Writer {
    pub fn new() -> Result<Self, JitError> {
        let isa = crate::host(&[("preserve_frame_pointers", "true")])?;
        let memory = Rc::new(Memory::new(isa.clone()));
        Ok(Self { isa, memory, context: Context::new(), scratch: FunctionBuilderContext::new() })
    }

    pub fn translate(&mut self, convention: CallConv, emit: impl FnOnce(&mut Emitter<'_>)) {
        self.context.clear();
        let mut emitter = Emitter::new(&mut self.context.func, &mut self.scratch, convention);
        emit(&mut emitter);
        emitter.finish(self.isa.frontend_config());
    }

    /// Returns the function's address.
    pub fn write(
        &mut self,
        convention: CallConv,
        emit: impl FnOnce(&mut Emitter<'_>),
    ) -> Result<usize, JitError> {
        self.translate(convention, emit);
        let compiled = self.context.compile(&*self.isa, &mut ControlPlane::default());
        let code = compiled.map_err(|error| JitError::new(error.inner))?.code_buffer();
        Ok(self.memory.place(code)?.expose_provenance())
    }
}
