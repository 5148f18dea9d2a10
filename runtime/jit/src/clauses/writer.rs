//! Turns functions into executable memory, at once or by way of a thread that compiles while the program runs on.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa, TargetIsa};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::Module as _;

use crate::emit::Emitter;
use crate::load::Memory;
use crate::{ALIGNMENT, JitError};

/// The size of a page, and of a way of the instruction cache.
const PAGE: usize = 4096;

type Compiled = Result<Vec<u8>, JitError>;

/// `P` says what an ordered function is for.
pub struct Writer<P> {
    pub isa: OwnedTargetIsa,
    pub memory: Memory,
    pub context: Context,
    scratch: FunctionBuilderContext,
    /// The size of the code so far.
    written: usize,
    /// The thread takes functions and gives back their code, in order. It ends with the writer.
    thread: Option<(Sender<Function>, Receiver<Compiled>)>,
    /// The purposes of the functions that the thread has.
    pub ordered: VecDeque<P>,
}

fn compile(context: &mut Context, isa: &dyn TargetIsa) -> Compiled {
    let compiled =
        context.compile(isa, &mut ControlPlane::default()).map_err(|error| JitError::new(error.inner))?;
    Ok(compiled.code_buffer().to_vec())
}

impl<P> Writer<P> {
    pub fn new() -> Result<Self, JitError> {
        let isa = crate::host(&[("preserve_frame_pointers", "true")])?;
        let module =
            JITModule::new(JITBuilder::with_isa(isa.clone(), cranelift_module::default_libcall_names()));
        let (context, scratch, memory) = (Context::new(), FunctionBuilderContext::new(), Memory::new(module));
        Ok(Self { isa, memory, context, scratch, written: 0, thread: None, ordered: VecDeque::new() })
    }

    /// Starts the thread, if there is a processor to spare and the system allows it.
    pub fn start_thread(&mut self) {
        let ((orders, functions), (deliveries, results), isa) =
            (mpsc::channel(), mpsc::channel(), self.isa.clone());
        let work = move || {
            let mut context = Context::new();
            for function in functions {
                context.clear();
                context.func = function;
                if deliveries.send(compile(&mut context, &*isa)).is_err() {
                    return;
                }
            }
        };
        let has_room = std::thread::available_parallelism().is_ok_and(|count| count.get() > 1);
        if has_room && std::thread::Builder::new().name("cranelift".into()).spawn(work).is_ok() {
            self.thread = Some((orders, results));
        }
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
        let code = compile(&mut self.context, &*self.isa)?;
        self.place(&code)
    }

    /// As `write`, but if there is the thread, the address comes from [`Writer::collect`].
    pub fn order(
        &mut self,
        purpose: P,
        emit: impl FnOnce(&mut Emitter<'_>),
    ) -> Result<Option<usize>, JitError> {
        if self.thread.is_none() {
            return self.write(CallConv::Tail, emit).map(Some);
        }
        self.translate(CallConv::Tail, emit);
        let function = std::mem::replace(&mut self.context.func, Function::new());
        if let Some((orders, _)) = &self.thread {
            // If the thread has ended, `collect` says so.
            _ = orders.send(function);
        }
        self.ordered.push_back(purpose);
        Ok(None)
    }

    /// The purpose and the address of the next function that has been ordered, if it is ready.
    pub fn collect(&mut self) -> Result<Option<(P, usize)>, JitError> {
        match self.thread.as_ref().map(|(_, results)| results.try_recv()) {
            None | Some(Err(TryRecvError::Empty)) => Ok(None),
            Some(Err(TryRecvError::Disconnected)) => Err(JitError::new("the compiler's thread has ended")),
            Some(Ok(code)) => {
                let address = self.place(&code?)?;
                Ok(self.ordered.pop_front().map(|purpose| (purpose, address)))
            }
        }
    }

    fn place(&mut self, code: &[u8]) -> Result<usize, JitError> {
        // Each function gets new pages. Were all at their start, they would crowd the same lines of the cache.
        let padding = self.written % PAGE;
        self.written += code.len().next_multiple_of(ALIGNMENT);
        let (bytes, module) = ([&vec![0; padding], code].concat(), self.memory.module()?);
        let function = module.declare_anonymous_function(&module.make_signature()).map_err(JitError::new)?;
        module.define_function_bytes(function, ALIGNMENT as u64, &bytes, &[]).map_err(JitError::new)?;
        module.finalize_definitions().map_err(JitError::new)?;
        Ok(module.get_finalized_function(function).expose_provenance() + padding)
    }
}
