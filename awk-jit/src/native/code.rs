//! A thin layer over Cranelift's builder, with the shapes of code that awk's operations share.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self, AbiParam, Block, BlockArg, InstBuilder, MemFlagsData, SigRef, Signature, StackSlot, StackSlotData,
    StackSlotKind,
};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder};
use foldhash::HashMap;
use smallvec::SmallVec;

use super::detour::Detour;
use super::held::{Form, Held};

/// What one register holds.
pub type Word = ir::Value;

type Shape = (SmallVec<[ir::Type; 8]>, &'static [ir::Type]);

pub struct Code<'a> {
    pub builder: FunctionBuilder<'a>,
    /// The address of the `Runtime`, which is every function's first argument.
    pub runtime: Word,
    /// What calls from cold blocks go through, if anything.
    pub detour: Option<Detour>,
    signatures: HashMap<Shape, SigRef>,
    /// Whether the present block is rarely reached, and so are the blocks that follow from it.
    cold: bool,
}

impl<'a> Code<'a> {
    /// Opens the entry block. Returns the arguments after the runtime too.
    pub fn new(mut builder: FunctionBuilder<'a>) -> (Self, Vec<Word>) {
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let mut arguments = builder.block_params(entry).to_vec();
        (
            Self {
                builder,
                runtime: arguments.remove(0),
                detour: None,
                signatures: HashMap::default(),
                cold: false,
            },
            arguments,
        )
    }

    pub fn finish(mut self, config: TargetFrontendConfig) {
        self.builder.seal_all_blocks();
        self.builder.finalize(config);
    }

    pub fn stack_slot(&mut self, size: u32, alignment: usize) -> StackSlot {
        let shift = alignment.ilog2() as u8;
        self.builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, size, shift))
    }

    pub fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.builder.ins()
    }

    pub fn word(&mut self, bits: u64) -> Word {
        self.ins().iconst(I64, bits as i64)
    }

    pub fn reinterpret(&mut self, as_type: ir::Type, word: Word) -> Word {
        self.ins().bitcast(as_type, MemFlagsData::new(), word)
    }

    pub fn load_as(&mut self, as_type: ir::Type, address: Word, offset: usize) -> Word {
        self.ins().load(as_type, MemFlagsData::new().with_notrap(), address, offset as i32)
    }

    pub fn load(&mut self, address: Word, offset: usize) -> Word {
        self.load_as(I64, address, offset)
    }

    pub fn store(&mut self, word: Word, address: Word, offset: usize) {
        self.ins().store(MemFlagsData::trusted(), word, address, offset as i32);
    }

    /// Adds to a word in memory, and gives the sum.
    pub fn add_in_place(&mut self, address: Word, offset: usize, amount: i64) -> Word {
        let old = self.load(address, offset);
        let new = self.ins().iadd_imm_s(old, amount);
        self.store(new, address, offset);
        new
    }

    pub fn and(&mut self, word: Word, mask: u64) -> Word {
        self.ins().band_imm_u(word, mask as i64)
    }

    pub fn or(&mut self, word: Word, bits: u64) -> Word {
        self.ins().bor_imm_u(word, bits as i64)
    }

    pub fn test(&mut self, word: Word, condition: IntCC, bits: u64) -> Word {
        self.ins().icmp_imm_s(condition, word, bits as i64)
    }

    /// Whether the bits of `word` under `mask` are these.
    pub fn has_bits(&mut self, word: Word, mask: u64, bits: u64) -> Word {
        // Shifting first keeps the constants of a tag test short.
        let shift = if mask.trailing_zeros() >= 56 { 56 } else { 0 };
        let shifted = self.ins().ushr_imm_u(word, shift);
        let masked = self.and(shifted, mask >> shift);
        self.test(masked, IntCC::Equal, bits >> shift)
    }

    /// The result of a comparison, as awk's 1 or 0.
    pub fn truth(&mut self, flag: Word) -> Held {
        Held::Int(self.ins().uextend(I64, flag))
    }

    /// Calls a function of the host.
    pub fn call(
        &mut self,
        address: usize,
        arguments: &[Word],
        results: &'static [ir::Type],
    ) -> SmallVec<[Word; 2]> {
        let detour = self.detour.filter(|_| self.cold);
        if let Some(results) = detour.and_then(|detour| detour.call(self, address, arguments, results)) {
            return results;
        }
        let parameters = arguments.iter().map(|&word| self.builder.func.dfg.value_type(word)).collect();
        let signature =
            *self.signatures.entry((parameters, results)).or_insert_with_key(|(parameters, _)| {
                let mut signature = Signature::new(self.builder.func.signature.call_conv);
                signature.params.extend(parameters.iter().copied().map(AbiParam::new));
                signature.returns.extend(results.iter().copied().map(AbiParam::new));
                self.builder.import_signature(signature)
            });
        let callee = self.word(address as u64);
        let call = self.ins().call_indirect(signature, callee, arguments);
        self.builder.inst_results(call).into()
    }

    pub fn block(&mut self, parameters: &[ir::Type]) -> Block {
        let block = self.builder.create_block();
        for &parameter in parameters {
            self.builder.append_block_param(block, parameter);
        }
        if self.cold {
            self.builder.set_cold_block(block);
        }
        block
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    pub fn switch_to(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.cold = self.builder.func.layout.is_cold(block);
    }

    pub fn jump(&mut self, target: Block, arguments: &[Word]) {
        let arguments: SmallVec<[BlockArg; 4]> = arguments.iter().map(|&word| word.into()).collect();
        self.ins().jump(target, &arguments);
    }

    pub fn branch(&mut self, truth: Held, [then, otherwise]: [Block; 2]) {
        let truth = self.integer(truth);
        let dfg = &self.builder.func.dfg;
        match dfg.value_def(truth).inst().map(|source| dfg.insts[source]) {
            Some(ir::InstructionData::UnaryImm { imm, .. }) => {
                self.jump(if imm.bits() == 0 { otherwise } else { then }, &[])
            }
            _ => _ = self.ins().brif(truth, then, &[], otherwise, &[]),
        }
    }

    /// Goes on in a new block if `flag` is set, else leaves for `otherwise`.
    pub fn require(&mut self, flag: Word, otherwise: Block) {
        let next = self.block(&[]);
        self.ins().brif(flag, next, &[], otherwise, &[]);
        self.switch_to(next);
    }

    /// Leaves for `target` if `flag` is set, else goes on in a new block.
    pub fn leave_if(&mut self, flag: Word, target: Block) {
        let next = self.block(&[]);
        self.ins().brif(flag, target, &[], next, &[]);
        self.switch_to(next);
    }

    /// Ends the present block by passing `held` to a block that takes one value of this form.
    pub fn pass(&mut self, held: Held, form: Form, target: Block) {
        let words = self.convert(held, form).words();
        self.jump(target, &words);
    }

    /// Goes on in a block that takes one value of this form, and gives that.
    pub fn receive(&mut self, form: Form, block: Block) -> Held {
        self.switch_to(block);
        form.gather(self.builder.block_params(block))
    }

    /// Runs `body` only if `flag` is set, which is rare.
    pub fn rarely(&mut self, flag: Word, body: impl FnOnce(&mut Self)) {
        let (rare, next) = (self.cold_block(), self.block(&[]));
        self.ins().brif(flag, rare, &[], next, &[]);
        self.switch_to(rare);
        body(self);
        self.jump(next, &[]);
        self.switch_to(next);
    }

    /// The value that `change` gives if `flag` is set, else `held` as it is.
    pub fn change_if(&mut self, flag: Word, held: Held, change: impl FnOnce(&mut Self) -> Held) -> Held {
        let (changing, done) = (self.block(&[]), self.block(Form::Boxed.registers()));
        let unchanged = [self.low(held).into(), self.high(held).into()];
        self.ins().brif(flag, changing, &[], done, &unchanged);
        self.switch_to(changing);
        let changed = change(self);
        self.pass(changed, Form::Boxed, done);
        self.receive(Form::Boxed, done)
    }
}
