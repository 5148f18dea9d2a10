//! Turns functions into executable memory, at once or by way of a thread that compiles while the program runs on.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa, TargetIsa};
use cranelift_frontend::FunctionBuilderContext;

use crate::JitError;
use crate::emit::Emitter;
use crate::load::Memory;

/// The address of a function.
type Compiled = Result<usize, JitError>;

/// `P` says what an ordered function is for.
pub struct Writer<P> {
    pub isa: OwnedTargetIsa,
    pub memory: Arc<Memory>,
    pub context: Context,
    scratch: FunctionBuilderContext,
    /// The thread takes functions and gives back their addresses, in order. It ends with the writer.
    thread: Option<(Sender<Function>, Receiver<Compiled>)>,
    /// The purposes of the functions that the thread has.
    pub ordered: VecDeque<P>,
}

fn compile(context: &mut Context, isa: &dyn TargetIsa, memory: &Memory) -> Compiled {
    let compiled =
        context.compile(isa, &mut ControlPlane::default()).map_err(|error| JitError::new(error.inner))?;
    Ok(memory.place(compiled.code_buffer())?.expose_provenance())
}

impl<P> Writer<P> {
    pub fn new() -> Result<Self, JitError> {
        let isa = crate::host(&[("preserve_frame_pointers", "true")])?;
        let (context, scratch, memory) =
            (Context::new(), FunctionBuilderContext::new(), Memory::new(isa.clone()));
        Ok(Self { isa, memory: Arc::new(memory), context, scratch, thread: None, ordered: VecDeque::new() })
    }

    /// Starts the thread, if there is a processor to spare and the system allows it.
    pub fn start_thread(&mut self) {
        let ((orders, functions), (deliveries, results), isa, memory) =
            (mpsc::channel(), mpsc::channel(), self.isa.clone(), self.memory.clone());
        let work = move || {
            let mut context = Context::new();
            for function in functions {
                context.clear();
                context.func = function;
                if deliveries.send(compile(&mut context, &*isa, &memory)).is_err() {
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
        compile(&mut self.context, &*self.isa, &self.memory)
    }

    /// As `write`, but if there is the thread, the address comes from [`Writer::collect`].
    pub fn order(
        &mut self,
        purpose: P,
        convention: CallConv,
        emit: impl FnOnce(&mut Emitter<'_>),
    ) -> Result<Option<usize>, JitError> {
        if self.thread.is_none() {
            return self.write(convention, emit).map(Some);
        }
        self.translate(convention, emit);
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
            Some(Ok(address)) => {
                address.map(|address| self.ordered.pop_front().map(|purpose| (purpose, address)))
            }
        }
    }
}
