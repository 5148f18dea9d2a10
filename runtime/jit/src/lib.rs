//! Compiles marker code to native code with Cranelift.
//!
//! Programs over PU arrays become 128-bit vector code, and merge programs become straight-line code with
//! constant offsets and types, around a few routines that they share. The result, [`MachineCode`], holds no absolute
//! address. It is kept in the image together with a description of the processor that it is for, and [`Jit::load`]
//! makes it runnable without compiling again.

mod arrays;
mod build;
mod clauses;
mod emit;
mod glb;
mod heap;
mod load;
mod merge;
mod read;
mod steps;
mod unify;

use std::fmt;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, FinalizedRelocTarget, TextSectionBuilder};
use cranelift_frontend::FunctionBuilderContext;
use infimum_machine::code::native::Native;
use infimum_machine::code::{self, Frame, Kind, Module, Program};
use infimum_machine::{Hierarchy, Table};
use serde::{Deserialize, Serialize};

pub use clauses::{ClauseJit, Intrinsic, Known};
use emit::Emitter;

/// Functions start on multiples of this.
const ALIGNMENT: usize = 32;
/// What merge programs call. They come first in the code, and are named by their places here.
const STEPS: [fn(&mut Emitter<'_>); 3] = [steps::add_new, steps::enter, steps::unify_var];
/// What all merge programs share, in the order that [`Native`] takes them.
const ROUTINES: [fn(&mut Emitter<'_>); Native::ROUTINES] = [build::translate, unify::translate];

/// Why there is no native code.
#[derive(Debug)]
pub struct JitError(String);

impl JitError {
    fn new(cause: impl fmt::Display) -> Self {
        Self(cause.to_string())
    }
}

impl fmt::Display for JitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for JitError {}

/// How instructions over PU arrays treat their lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lanes {
    /// Eight at a time.
    #[default]
    Vector,
    /// One by one, for comparison.
    Scalar,
}

/// The native code of a module.
#[derive(Debug, Serialize, Deserialize)]
pub struct MachineCode {
    /// The processor and its features.
    target: String,
    bytes: Table<u8>,
    /// Where each program starts, and then each of the [`ROUTINES`].
    entries: Vec<u32>,
}

impl MachineCode {
    /// The size in bytes.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }
}

/// One program at the two levels below marker code.
pub struct Listing {
    /// Cranelift IR.
    pub ir: String,
    /// Assembly.
    pub native: String,
}

/// Cranelift's back end for this processor, with these settings beside the common ones.
fn host(settings: &[(&str, &str)]) -> Result<OwnedTargetIsa, JitError> {
    let mut flags = settings::builder();
    let verify = if cfg!(debug_assertions) { "true" } else { "false" };
    // The IR is emitted in its final form; the optimiser costs much and finds little in it.
    for (name, value) in
        [("opt_level", "none"), ("enable_verifier", verify), ("unwind_info", "false"), ("is_pic", "false")]
            .iter()
            .chain(settings)
    {
        flags.set(name, value).map_err(JitError::new)?;
    }
    let isa = cranelift_native::builder()
        .map_err(JitError::new)?
        .finish(settings::Flags::new(flags))
        .map_err(JitError::new)?;
    if isa.pointer_bits() != 64 {
        return Err(JitError::new("native code needs a 64-bit processor"));
    }
    Ok(isa)
}

/// A compiler for this processor.
pub struct Jit {
    isa: OwnedTargetIsa,
    lanes: Lanes,
}

impl Jit {
    /// Fails where Cranelift has no back end.
    pub fn for_host(lanes: Lanes) -> Result<Self, JitError> {
        let isa = host(&[])?;
        Ok(Self { isa, lanes })
    }

    /// Whether the code was made for a processor like this one.
    pub fn accepts(&self, code: &MachineCode) -> bool {
        code.target == self.target()
    }

    fn target(&self) -> String {
        let features = self
            .isa
            .isa_flags()
            .into_iter()
            .filter(|flag| flag.as_bool() == Some(true))
            .map(|flag| flag.name);
        format!("{} {:?} {}", self.isa.triple(), self.lanes, features.collect::<Vec<_>>().join(" "))
    }

    /// Compiles every program.
    pub fn compile(&self, module: &Module, hierarchy: &Hierarchy) -> Result<MachineCode, JitError> {
        code::verify(module, hierarchy).map_err(JitError::new)?;
        let (mut context, mut scratch) = (Context::new(), FunctionBuilderContext::new());
        let (mut text, mut entries) = (self.isa.text_section_builder(STEPS.len()), Vec::new());
        for step in STEPS {
            self.emit(&mut context, &mut scratch, step);
            self.append(&mut context, &mut *text, true)?;
        }
        let mut known = rustc_hash::FxHashMap::default();
        for program in &module.programs {
            // Rules often differ only in their mothers' templates, which are no part of the code.
            let is_merge = program.frame.kind() == Kind::Merge;
            if let Some(&entry) = known.get(&program.instructions).filter(|_| is_merge) {
                entries.push(entry);
                continue;
            }
            self.emit(&mut context, &mut scratch, |e| self.translate(e, program, hierarchy));
            let entry = self.append(&mut context, &mut *text, false)?;
            entries.push(entry);
            known.insert(&program.instructions, entry);
        }
        for routine in ROUTINES {
            self.emit(&mut context, &mut scratch, routine);
            entries.push(self.append(&mut context, &mut *text, false)?);
        }
        Ok(MachineCode {
            target: self.target(),
            bytes: text.finish(&mut ControlPlane::default()).into(),
            entries,
        })
    }

    /// Compiles a function, and returns where it starts in the text.
    fn append(
        &self,
        context: &mut Context,
        text: &mut dyn TextSectionBuilder,
        is_step: bool,
    ) -> Result<u32, JitError> {
        let control = &mut ControlPlane::default();
        context.compile(&*self.isa, control).map_err(|error| JitError::new(error.inner))?;
        let compiled = context.compiled_code().expect("it has just been compiled");
        let start = text.append(is_step, compiled.code_buffer(), ALIGNMENT as u32, control);
        for call in compiled.buffer.relocs() {
            let step = match call.target {
                FinalizedRelocTarget::ExternalName(ExternalName::User(name)) => {
                    context.func.params.user_named_funcs()[name].index
                }
                _ => return Err(JitError::new("this processor needs library calls for vector code")),
            };
            if !text.resolve_reloc(start + u64::from(call.offset), call.kind, call.addend, step as usize) {
                return Err(JitError::new("this processor has no relative calls"));
            }
        }
        Ok(start as u32)
    }

    /// The IR and the assembly of one program of a module that has been verified.
    pub fn listing(&self, program: &Program, hierarchy: &Hierarchy) -> Result<Listing, JitError> {
        let mut context = Context::new();
        self.emit(&mut context, &mut FunctionBuilderContext::new(), |e| {
            self.translate(e, program, hierarchy)
        });
        let ir = context.func.display().to_string();
        context.set_disasm(true);
        let compiled = context
            .compile(&*self.isa, &mut ControlPlane::default())
            .map_err(|error| JitError::new(error.inner))?;
        Ok(Listing { ir, native: compiled.vcode.clone().unwrap_or_default() })
    }

    /// Makes the context's function anew.
    fn emit(
        &self,
        context: &mut Context,
        scratch: &mut FunctionBuilderContext,
        body: impl FnOnce(&mut Emitter<'_>),
    ) {
        context.clear();
        let mut emitter = Emitter::new(&mut context.func, scratch, self.isa.default_call_conv());
        body(&mut emitter);
        emitter.finish(self.isa.frontend_config());
    }

    fn translate(&self, e: &mut Emitter<'_>, program: &Program, hierarchy: &Hierarchy) {
        match &program.frame {
            Frame::Read(sieve) => read::translate(e, program, sieve, hierarchy),
            Frame::Compare(shape) => arrays::compare(e, program, *shape, self.lanes),
            Frame::Search(shape) => arrays::search(e, program, *shape, self.lanes),
            Frame::Merge { .. } | Frame::Constraint { .. } => merge::translate(e, program, hierarchy),
        }
    }
}
