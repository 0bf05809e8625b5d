//! Reads compiled shaders, and works out what is left of one once its constants are given.

use crate::frame::pipelines::key::{Constants, Shader};
use rspirv::dr::{Instruction, Module, Operand};
use rspirv::spirv::{Decoration, Op};
use std::collections::{BTreeSet, HashMap, HashSet};

pub fn parse(shader: Shader) -> Module {
    rspirv::dr::load_words(ash::util::read_spv(&mut std::io::Cursor::new(shader.spirv)).unwrap()).unwrap()
}

/// The members of the block or struct of that name, in snake case, with their offsets.
pub fn glsl_offsets(module: &Module, name: &str) -> Vec<(String, usize)> {
    let named = |op| module.debug_names.iter().filter(move |it| it.class.opcode == op).map(|it| &it.operands);
    let ids: Vec<&Operand> =
        named(Op::Name).filter(|it| it[1].unwrap_literal_string() == name).map(|it| &it[0]).collect();
    let offsets = module
        .annotations
        .iter()
        .map(|it| &it.operands)
        .filter(|it| it.get(2) == Some(&Operand::Decoration(Decoration::Offset)));
    let member = |offset: &Vec<Operand>| {
        let name = named(Op::MemberName).find(|it| it[..2] == offset[..2]).unwrap()[2].unwrap_literal_string();
        let snake = name.chars().map(|c| if c.is_uppercase() { format!("_{}", c.to_lowercase()) } else { c.into() });
        (snake.collect(), offset[3].unwrap_literal_bit32() as usize)
    };
    offsets.filter(|it| ids.contains(&&it[0])).map(member).collect()
}

fn ids(instruction: &Instruction) -> impl Iterator<Item = u32> {
    instruction.operands.iter().filter_map(Operand::id_ref_any)
}

/// The code that can run.
#[derive(Default)]
pub struct Specialized {
    /// Each texture lookup, with the functions that lead to it from `main`.
    pub lookups: Vec<(Op, Vec<String>)>,
    pub functions: BTreeSet<String>,
    /// The ids of the specialization constants that it reads.
    pub constants: BTreeSet<u32>,
}

impl Specialized {
    pub fn new(shader: Shader, constants: &Constants) -> Self {
        let module = parse(shader);
        let spec_ids = module.annotations.iter().map(|it| &it.operands);
        let spec_ids: HashMap<u32, u32> = spec_ids
            .filter(|it| it[1] == Operand::Decoration(Decoration::SpecId))
            .map(|it| (it[0].unwrap_id_ref(), it[2].unwrap_literal_bit32()))
            .collect();

        // Each constant's value, where that can be worked out, and the specialization constants behind it.
        let mut known: HashMap<u32, (Option<u32>, BTreeSet<u32>)> = HashMap::new();
        for instruction in &module.types_global_values {
            let Some(id) = instruction.result_id else { continue };
            let inputs: Vec<_> = ids(instruction).filter_map(|id| known.get(&id)).collect();
            let values: Option<Vec<u32>> = inputs.iter().map(|input| input.0).collect();
            let mut sources: BTreeSet<u32> = inputs.iter().flat_map(|input| input.1.clone()).collect();
            let mut value = match (instruction.class.opcode, instruction.operands.first(), values.as_deref()) {
                (Op::ConstantTrue | Op::SpecConstantTrue, ..) => Some(1),
                (Op::ConstantFalse | Op::SpecConstantFalse, ..) => Some(0),
                (Op::Constant | Op::SpecConstant, Some(&Operand::LiteralBit32(value)), _) => Some(value),
                (_, Some(Operand::LiteralSpecConstantOpInteger(op)), Some(values)) => match (op, values) {
                    (Op::LogicalNot, [a]) => Some(1 - a),
                    (Op::LogicalAnd, [a, b]) => Some(a & b),
                    (Op::LogicalOr, [a, b]) => Some(a | b),
                    (Op::IEqual, [a, b]) => Some((a == b).into()),
                    (Op::INotEqual, [a, b]) => Some((a != b).into()),
                    _ => None,
                },
                _ => None,
            };
            if let Some(spec_id) = spec_ids.get(&id) {
                value = constants.0.get(spec_id).copied().or(value);
                sources.insert(*spec_id);
            }
            known.insert(id, (value, sources));
        }
        let mut found = Self::default();
        found.visit(&module, &known, module.entry_points[0].operands[1].unwrap_id_ref(), Vec::new());
        found
    }

    fn visit(
        &mut self,
        module: &Module,
        known: &HashMap<u32, (Option<u32>, BTreeSet<u32>)>,
        id: u32,
        mut path: Vec<String>,
    ) {
        let name = module.debug_names.iter().find(|it| it.operands[0] == Operand::IdRef(id)).unwrap();
        path.push(name.operands[1].unwrap_literal_string().split('(').next().unwrap().to_owned());
        self.functions.extend(path.last().cloned());
        let blocks = &module.functions.iter().find(|it| it.def_id() == Some(id)).unwrap().blocks;
        let (mut pending, mut seen) = (vec![blocks[0].label_id().unwrap()], HashSet::new());
        while let Some(label) = pending.pop() {
            if !seen.insert(label) {
                continue;
            }
            for instruction in &blocks.iter().find(|it| it.label_id() == Some(label)).unwrap().instructions {
                let ids: Vec<u32> = ids(instruction).collect();
                self.constants.extend(ids.iter().filter_map(|id| known.get(id)).flat_map(|it| &it.1));
                match instruction.class.opcode {
                    Op::FunctionCall => self.visit(module, known, ids[0], path.clone()),
                    Op::Branch => pending.push(ids[0]),
                    Op::BranchConditional => match known.get(&ids[0]).and_then(|it| it.0) {
                        Some(value) => pending.push(ids[2 - value as usize]),
                        None => pending.extend(&ids[1..]),
                    },
                    op if instruction.class.opname.starts_with("ImageSample") || op == Op::ImageGather => {
                        self.lookups.push((op, path.clone()));
                    }
                    _ => {}
                }
            }
        }
    }

    pub fn uses(&self, op: Op) -> bool {
        self.lookups.iter().any(|(found, _)| *found == op)
    }
}
