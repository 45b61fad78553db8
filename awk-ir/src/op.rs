//! The table of operations. Signatures, coercions, result types, the text form, every analysis and both
//! engines' calls into the runtime derive from it.

use crate::effects::Effects;

/// Calls `$consumer!` with the table.
///
/// A row is `Name(operands) -> result [effects]`. The first group is carried out by the engines themselves.
/// Each row of the second names the function in `awk-runtime` that gives it its meaning; that function takes
/// `&mut Runtime` and then the operands, and returns a `Result` exactly when the row `FAILS`. See [`Operand`]
/// and [`Outcome`] for the Rust types.
#[macro_export]
macro_rules! with_operations {
    ($consumer:ident) => {
        $consumer! {
            structural {
                /// A parameter of a block.
                Param() -> Any [];
                /// The program's constant `imm`.
                Const() -> Any [];
                /// Local `imm`. Parameters come first; any other local starts unset.
                LoadLocal() -> Any [READS_LOCALS];
                StoreLocal(Any) -> Nothing [WRITES_LOCALS];
                /// Global `imm`, which is a `Scalar` or `Either`.
                LoadGlobal() -> Any [READS_GLOBALS];
                StoreGlobal(Any) -> Nothing [WRITES_GLOBALS];
                /// Global `imm`, which is an `Array`.
                GlobalArray() -> Arr [];
                /// Calls function `imm`, with one operand for each of its parameters.
                Call(Rest) -> Any [CALLS];
                /// Opens the first block of a loop that is nested `imm` deep (from 1). Only variables are live
                /// here, so a run can move from the interpreter to native code.
                LoopHead() -> Nothing [WRITES_LOCALS];
                /// Stands, until types are known, for a store to global `imm` that was optimised away. The
                /// interpreter, or another copy of the code, may still make it, so the global's type must allow it.
                Assigned(Any) -> Nothing [WRITES_LOCALS];
                /// Puts a value on the tape for the ordered stage. `imm` is 1 if borrowed text must be copied.
                Push(Any) -> Nothing [WORLD];
                Pop() -> Field [WORLD];
                /// `Advance` for an ordered stage that needs only the count of records.
                Tick() -> Bool [WRITES_COUNTERS];
            }
            runtime {
                // Conversions. The builder inserts the first three wherever an operand needs one.
                ToNum(Any) -> Num [] = convert::to_number;
                ToStr(Any) -> Text [READS_SETTINGS] = convert::to_text;
                Truth(Any) -> Bool [] = convert::truth;
                /// `ToNum` under `-H`, where a field that is not wholly a number draws a warning.
                /// The second operand is the number of the field that the first was read from, or else 0.
                ToNumChecked(Any, Int) -> Num [READS_RECORD, WARNS] = convert::to_number_checked;
                /// The number that a value compares as, or NaN when it compares as text.
                Comparand(Any) -> Num [] = convert::comparand;
                /// Reads what may be an array, such as variable `imm`, as a scalar. `imm` indexes the names.
                AsScalar(Imm, Any) -> Same [WRITES_SHAPES, FAILS] = shape::as_scalar;
                /// Reads what may be a scalar as an array. `imm` indexes the names.
                AsArray(Imm, Any) -> Arr [WRITES_SHAPES, FAILS] = shape::as_array;
                /// An array that counts as untyped until it is first used, so that a callee can decide.
                NewArray() -> Arr [WRITES_SHAPES] = shape::undecided_array;
                /// A function's result, and any other copy of a scalar: untyped becomes unset.
                Settle(Any) -> Same [] = shape::settle;
                TypeOf(Any) -> Str [READS_SHAPES] = shape::type_of;
                IsArray(Any) -> Bool [READS_SHAPES] = shape::is_array;
                /// `length` of what may be an array.
                Size(Any) -> Count [READS_ARRAYS, WRITES_SHAPES, READS_SETTINGS] = shape::size;
                MakeBool(Bool) -> Any [] = convert::make_bool;

                // Arithmetic and logic.
                Add(Num, Num) -> Num [] = math::add;
                Subtract(Num, Num) -> Num [] = math::subtract;
                Multiply(Num, Num) -> Num [] = math::multiply;
                Divide(Num, Num) -> Num [FAILS] = math::divide;
                Remainder(Num, Num) -> Num [FAILS] = math::remainder;
                Power(Num, Num) -> Num [] = math::power;
                Negate(Num) -> Num [] = math::negate;
                Not(Bool) -> Bool [] = math::not;
                /// `imm` is a [`Relation`](crate::Relation).
                Compare(Imm, Any, Any) -> Bool [READS_SETTINGS] = compare::compare;
                /// `Compare`, given both sides' `Comparand` as well, which can then leave a loop.
                CompareParsed(Imm, Any, Any, Num, Num) -> Bool [READS_SETTINGS] = compare::compare_parsed;
                Truncate(Num) -> Num [] = math::truncate;
                Sqrt(Num) -> Num [WARNS] = math::sqrt;
                Exp(Num) -> Num [WARNS] = math::exp;
                Log(Num) -> Num [WARNS] = math::log;
                Sin(Num) -> Num [] = math::sin;
                Cos(Num) -> Num [] = math::cos;
                Atan2(Num, Num) -> Num [] = math::atan2;
                Rand() -> Num [WORLD] = random::rand;
                /// No operand seeds from the clock.
                Srand(Rest) -> Num [WORLD] = random::srand;
                BitAnd(Num, Num) -> Whole [FAILS] = bits::and;
                BitOr(Num, Num) -> Whole [FAILS] = bits::or;
                BitXor(Num, Num) -> Whole [FAILS] = bits::xor;
                BitNot(Num) -> Whole [FAILS] = bits::complement;
                ShiftLeft(Num, Num) -> Whole [FAILS] = bits::shift_left;
                ShiftRight(Num, Num) -> Whole [FAILS] = bits::shift_right;
                StrToNum(Any) -> Num [READS_SETTINGS] = number::strtonum;

                // Text.
                Concat(Texts) -> Str [FAILS] = text::concat;
                Length(Str) -> Count [] = text::length;
                /// With no length in the source, the third operand is infinity.
                Substr(Str, Num, Num) -> View [] = text::substr;
                Index(Str, Str) -> Count [READS_SETTINGS] = text::index;
                ToLower(Str) -> View [] = text::to_lower;
                ToUpper(Str) -> View [] = text::to_upper;
                /// Names a computed format, until the next one is named. Literal formats are numbered from 0.
                FormatOf(Str) -> Int [SCRATCH] = printf::format_of;
                Sprintf(Int, Rest) -> Str [READS_SETTINGS, FAILS, WARNS] = printf::sprintf;

                // Regexes.
                /// Names a computed regex, until the next one is named. Literal regexes are numbered from 0.
                RegexOf(Str) -> Int [SCRATCH, FAILS, WARNS] = regex::regex_of;
                Matches(Int, Str) -> Bool [READS_SETTINGS] = regex::matches;
                RecordMatches(Int) -> Bool [READS_RECORD, READS_SETTINGS, FAILS] = regex::record_matches;
                /// Gives `RSTART`. `Tally` then gives `RLENGTH`.
                Match(Int, Str) -> Count [READS_SETTINGS, WRITES_TALLY] = text::find;
                MatchGroups(Int, Str, ArrMut) -> Count [READS_SETTINGS, WRITES_TALLY, WRITES_ARRAYS, FAILS] = text::find_groups;
                /// Regex, replacement, target; `imm` is 1 for `gsub`. `Tally` then gives the number of
                /// replacements. When that is 0 the result is not used.
                Substitute(Imm, Int, Str, Str) -> Str [READS_SETTINGS, WRITES_TALLY, FAILS] = text::substitute;
                /// The target and the result of `Substitute`. A typed regex stays one.
                KeepRegex(Any, Str) -> Any [] = text::keep_regex;
                /// Regex, replacement, which matches, target.
                Gensub(Int, Str, Any, Str) -> Str [READS_SETTINGS, FAILS, WARNS] = text::gensub;
                /// The second result of the last operation that `WRITES_TALLY`.
                Tally() -> Int [READS_TALLY] = text::tally;
                /// Text, pieces, separator, and the array of separators if there is one. The separator is a
                /// typed regex for a regex literal, else text as in `FS`; `imm` is 1 when the source gave none.
                Split(Imm, Str, ArrMut, Any, Rest) -> Count [READS_SETTINGS, WRITES_ARRAYS, FAILS, WARNS] = record::split;
                /// Text, pieces, regex, and the array of separators if there is one.
                PatternSplit(Str, ArrMut, Int, Rest) -> Count [READS_SETTINGS, WRITES_ARRAYS, FAILS] = record::patsplit;

                // Arrays. `imm` is the array's class. A position is valid until the array next gains or loses
                // an element.
                /// Puts text in the form that a table holds it in, once for all the arrays that it indexes.
                Subscript(Any) -> Same [] = array::subscript;
                /// `a[i, j]`'s subscript.
                JoinSubscripts(Rest) -> Str [READS_SETTINGS, FAILS] = array::join_subscripts;
                /// The position of an element, which is created unset if it is absent.
                Element(ArrMut, Any) -> Int [READS_SETTINGS, WRITES_ARRAYS] = array::element;
                /// As `Element`, but a new element is untyped.
                Mention(ArrMut, Any) -> Int [READS_SETTINGS, WRITES_ARRAYS] = array::mention;
                /// The element at a position, whatever it is.
                LoadElement(Arr, Int) -> Any [READS_ARRAYS] = array::load;
                /// The element at a position, which must be a scalar.
                LoadScalar(Arr, Int) -> Any [READS_ARRAYS, WRITES_SHAPES, FAILS] = array::load_scalar;
                /// The subarray at a position, which an untyped element becomes.
                LoadSubarray(ArrMut, Int) -> Arr [WRITES_ARRAYS, WRITES_SHAPES, FAILS] = array::load_subarray;
                /// The element at a position, for a callee that may make an array of an untyped one.
                LoadEither(ArrMut, Int) -> Any [WRITES_ARRAYS, WRITES_SHAPES] = array::load_either;
                StoreElement(ArrMut, Int, Any) -> Nothing [WRITES_ARRAYS, WRITES_SHAPES, FAILS] = array::store;
                Contains(Arr, Any) -> Bool [READS_SETTINGS, READS_ARRAYS, WRITES_SHAPES] = array::contains;
                Delete(ArrMut, Any) -> Nothing [READS_SETTINGS, WRITES_ARRAYS] = array::delete;
                Clear(ArrMut) -> Nothing [WRITES_ARRAYS] = array::clear;
                /// A new array of the subscripts as strings, in the order of `for (k in a)`.
                Keys(Arr) -> Arr [READS_ARRAYS, WRITES_SHAPES] = array::keys;
                /// The subscript at a place (from 1 to its `Size`) in the result of `Keys` or `SortedKeys`.
                KeyAt(Arr, Int) -> Str [READS_ARRAYS] = array::key_at;

                // Sorting. A comparison function written in awk is called by a loop around `SortStep`.
                /// Starts to sort an array in the order that the text names, which may be empty; `imm` is a
                /// [`SortPurpose`](crate::SortPurpose). True when the order is a function of the program.
                SortBegin(Imm, Arr, Str) -> Bool [READS_ARRAYS, READS_SETTINGS, WORLD, FAILS] = sort::begin;
                /// Takes the last comparison's result (ignored the first time). True when another is wanted.
                SortStep(Num) -> Bool [WORLD] = sort::step;
                /// Argument `imm` (0 to 3) for the comparison function.
                SortArgument(Imm) -> Any [WORLD] = sort::argument;
                /// Ends the innermost sort, with a new array like that of `Keys`.
                SortedKeys() -> Arr [WORLD] = sort::finish_keys;
                /// Ends the innermost sort, with the result of `asort` or `asorti` in the second array.
                SortInto(Arr, ArrMut) -> Count [WORLD, WRITES_ARRAYS, FAILS] = sort::finish_into;
                /// `PROCINFO["sorted_in"]`, or empty text. The operand is `PROCINFO`.
                SortOrder(Arr) -> Str [READS_ARRAYS, READS_SETTINGS] = sort::walk_order;

                // The record.
                /// Refuses a negative field number.
                FieldIndex(Num) -> Count [FAILS] = record::field_index;
                /// It also `WARNS`, but only in a run that can have `--lint` on, which `Summaries` knows.
                Field(Int) -> Field [READS_RECORD, FAILS] = record::field;
                FieldCount() -> Count [READS_RECORD, FAILS] = record::field_count;
                /// Field 0 is the record.
                SetField(Int, Any) -> Nothing [WRITES_RECORD, RECYCLES, READS_SETTINGS, FAILS] = record::set_field;
                /// Raises `NF` to a field that was to be assigned and was not. `$0` stays as it is.
                ReachField(Int) -> Nothing [WRITES_RECORD, RECYCLES, FAILS] = record::reach_field;
                SetFieldCount(Num) -> Nothing [WRITES_RECORD, RECYCLES, READS_SETTINGS, FAILS] = record::set_field_count;
                /// For `typeof`, which tells a field past `NF` from an empty one. That is unset here.
                FieldOrUnset(Int) -> Field [READS_RECORD, FAILS] = record::field_or_unset;
                /// The field number of `@"name"`; `imm` indexes the program's columns.
                Column(Imm) -> Count [READS_RECORD, FAILS] = record::column;
                /// The field number of `@(expression)`.
                ColumnNamed(Str) -> Count [READS_RECORD, FAILS] = record::column_named;
                /// Under `--jsonl`, the value of `@"name"`; `imm` indexes the program's columns.
                Member(Imm) -> Field [READS_RECORD] = record::member;
                /// Under `--jsonl`, the value of `@(expression)`.
                MemberNamed(Str) -> Field [READS_RECORD] = record::member_named;
                SetMember(Str, Any) -> Nothing [WRITES_RECORD, RECYCLES, READS_SETTINGS, FAILS] = record::set_member;
                /// Under `--jsonl`, brings `FIELDS` up to date. It comes before each mention of that array.
                ListKeys(ArrMut) -> Nothing [READS_RECORD, WRITES_ARRAYS] = record::list_keys;
                RecordNumber() -> Int [READS_COUNTERS] = input::nr;
                FileRecordNumber() -> Int [READS_COUNTERS] = input::fnr;

                // The main input.
                /// Moves to the next record if it is already scanned.
                Advance() -> Bool [WRITES_RECORD, WRITES_COUNTERS] = input::advance;
                /// Scans or reads on, so that `Advance` succeeds. False at the end of the file, or with none open.
                Refill() -> Bool [WRITES_RECORD, RECYCLES, WORLD, FAILS, WARNS] = input::refill;
                /// Plain `getline` within the open file: 1, 0 at its end, or below 0. `imm` is 1 to leave the
                /// record alone and give the text to `Line`.
                GetlineMain(Imm) -> Int [WRITES_RECORD, WRITES_COUNTERS, RECYCLES, WRITES_ARRAYS, WORLD, FAILS, WARNS] = input::getline;
                /// The text that the last `getline` into a variable read.
                Line() -> Input [WORLD] = input::line;
                /// Closes the open file, and reports a read that failed. True if there was one, and `ENDFILE` is due.
                /// `imm` is 1 if the program has that rule.
                CloseFile(Imm) -> Bool [WRITES_RECORD, RECYCLES, WRITES_ARRAYS, WORLD, FAILS, WARNS] = input::close_file;
                /// Carries out operand assignments up to the next file, and tries to open that. False when none
                /// is left, else `BEGINFILE` is due.
                OpenFile() -> Bool [ASSIGNS_OPERANDS, WRITES_GLOBALS, WRITES_SETTINGS, WRITES_COUNTERS, WRITES_RECORD, RECYCLES, READS_ARRAYS, WRITES_ARRAYS, WRITES_SHAPES, WORLD, FAILS, WARNS] = input::open_file;
                /// After `BEGINFILE`: reports a file that did not open, and reads a header. The operand is true
                /// when `nextfile` ran: a file that opened then has no records, and one that did not is no error.
                StartFile(Bool) -> Nothing [WRITES_RECORD, RECYCLES, WRITES_ARRAYS, WORLD, FAILS, WARNS] = input::start_file;
                /// Under `--sandbox`, refuses at once a file in `ARGV` that `OpenFile` would refuse in its turn.
                CheckOperands() -> Nothing [READS_ARRAYS, WRITES_SHAPES, READS_SETTINGS, WORLD, FAILS] = input::check_operands;
                /// `nextfile`: the open file has no more records.
                SkipFile() -> Nothing [WRITES_RECORD, RECYCLES, WORLD] = input::skip_file;

                // Output and redirections. Stream 0 is standard output.
                /// `imm` is a [`Redirect`](crate::Redirect). The stream is valid until the next is opened or closed.
                OpenOutput(Imm, Str) -> Int [WORLD, FAILS, WARNS] = stream::open_output;
                /// No values print the record.
                Print(Int, Rest) -> Nothing [OUTPUT, READS_RECORD, READS_SETTINGS, FAILS] = stream::print;
                /// Under `--ocsv`, what `Print` is given for an argument: its text, in quotes if it needs them.
                CsvCell(Any) -> Text [READS_SETTINGS] = stream::csv_cell;
                /// Under `--ocsv`, what `Print` is given for `$0` or for no argument: the fields as cells.
                CsvRecord() -> Field [READS_RECORD, READS_SETTINGS, FAILS] = record::as_csv;
                /// `Print` of the `Concat` of these, which is never made.
                PrintJoined(Int, Texts) -> Nothing [OUTPUT, READS_SETTINGS, FAILS] = stream::print_joined;
                Printf(Int, Int, Rest) -> Nothing [OUTPUT, READS_SETTINGS, FAILS, WARNS] = printf::printf;
                /// `getline` from a [`Redirect`](crate::Redirect) `imm`, giving the text to `Line`.
                Getline(Imm, Str) -> Int [WORLD, FAILS, WARNS] = stream::getline;
                /// The name, then `"to"` or `"from"` if given.
                Close(Str, Texts) -> Num [WORLD, FAILS, WARNS] = stream::close;
                Flush(Texts) -> Int [WORLD, FAILS, WARNS] = stream::flush;
                System(Str) -> Num [WORLD, FAILS] = stream::system;

                // Variables that the runtime owns, such as `FS`. `imm` is the global.
                LoadSpecial(Imm) -> Any [READS_SETTINGS, READS_COUNTERS, READS_RECORD, READS_WORLD, FAILS] = variables::load_special;
                StoreSpecial(Imm, Any) -> Nothing [WRITES_SETTINGS, WRITES_COUNTERS, WRITES_RECORD, RECYCLES, FAILS, WARNS] = variables::store_special;
                /// `SYMTAB[name]`, which may be an array.
                LoadSymbol(Str) -> Any [READS_GLOBALS, READS_SETTINGS, READS_COUNTERS, READS_RECORD, WORLD, FAILS] = variables::load_symbol;
                StoreSymbol(Str, Any) -> Nothing [WRITES_GLOBALS, READS_GLOBALS, WRITES_SETTINGS, WRITES_COUNTERS, WRITES_RECORD, RECYCLES, WORLD, FAILS, WARNS] = variables::store_symbol;
                /// `SYMTAB` as a whole, up to date.
                Symbols() -> Arr [READS_GLOBALS, READS_SETTINGS, READS_COUNTERS, READS_RECORD, WRITES_ARRAYS, WORLD, FAILS] = variables::symbols;

                // Time, translation and the extensions that are built in.
                Systime() -> Num [WORLD] = time::systime;
                /// The date, and whether it is UTC.
                Mktime(Str, Bool) -> Num [READS_ARRAYS] = time::mktime;
                /// The format, the time, and whether to show it as UTC.
                Strftime(Str, Num, Bool) -> Str [READS_ARRAYS, FAILS, WARNS] = time::strftime;
                /// The format of `strftime()`, from `PROCINFO`.
                TimeFormat() -> Str [READS_ARRAYS, READS_SETTINGS] = time::default_format;
                BindTextDomain(Texts) -> Str [READS_SETTINGS, WORLD] = translate::bindtextdomain;
                Translate(Texts) -> Str [READS_SETTINGS, WORLD, FAILS] = translate::dcgettext;
                /// Singular, plural, count, then the domain and category if given.
                TranslatePlural(Str, Str, Num, Texts) -> Str [READS_SETTINGS, WORLD, FAILS] = translate::dcngettext;
                Ord(Str) -> Num [] = extension::ord;
                Chr(Num) -> Str [] = extension::chr;
                ReadFile(Str) -> Str [WORLD, FAILS] = extension::readfile;
                TimeOfDay() -> Num [WORLD] = extension::gettimeofday;
                Sleep(Num) -> Num [WORLD, FAILS] = extension::sleep;
                Strptime(Str, Str) -> Num [READS_ARRAYS] = extension::strptime;
                /// The file and the suffix for its backup.
                InplaceBegin(Str, Str) -> Num [WORLD, FAILS, WARNS] = stream::inplace_begin;
                InplaceEnd(Str, Str) -> Num [WORLD, FAILS] = stream::inplace_end;

                // Only in the stages that threads run. A failure here is a surprise, and never reaches the user.
                Surprise() -> Nothing [FAILS] = worker::surprise;
                /// Fails if the worker's block is no longer wanted, so that a loop cannot hang on it.
                Poll() -> Nothing [FAILS] = worker::poll;
                /// Fails unless the number is whole, and small enough for sums in any order to be exact.
                ExpectExact(Num) -> Nothing [FAILS] = merge::expect_exact;
                /// Fails unless the value compares as a number.
                ExpectNumeric(Any) -> Nothing [FAILS] = merge::expect_numeric;
                /// `Element`, failing if it would create one.
                ExpectElement(Arr, Any) -> Int [READS_SETTINGS, READS_ARRAYS, FAILS] = worker::expect_element;
                /// `LoadElement`, touching no count.
                LendElement(Arr, Int) -> Field [READS_ARRAYS] = array::lend;
                /// Notes a key that the ordered stage will look up at place `imm`.
                Foresee(Imm, Any) -> Nothing [WORLD] = array::foresee;
                /// Follows each key that was foreseen, and starts to fetch these arrays' memory for later ones.
                Prefetch(Imm, Rest) -> Nothing [WORLD] = array::prefetch;
                /// What the worker has printed since the last of these.
                TakeOutput() -> Field [WORLD] = worker::take_output;
                Emit(Int, Str) -> Nothing [OUTPUT, FAILS] = worker::emit;

                // Only in a run on one part of the input.
                /// Fails if this candidate leaves the part's carried variable `imm` with no one extreme.
                Witness(Imm, Any) -> Nothing [WORLD, FAILS] = parts::witness;
                /// Test `imm`, which starts an extreme over, made to hold also the first time in the part.
                Restart(Imm, Bool) -> Bool [WORLD] = parts::restart;

                // Ending.
                SetExitStatus(Num) -> Nothing [WORLD] = control::set_exit_status;
                /// Ends the run with this message, and the fix if one is given.
                Fail(Str, Texts) -> Nothing [WORLD, FAILS] = control::fail;
                /// Gives this `--lint` warning.
                Lint(Str) -> Nothing [WORLD, FAILS, WARNS] = control::lint;
            }
        }
    };
}

/// What an operation takes, and the Rust type that its runtime function receives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// The instruction's `imm`, as `u32`. It is not among the instruction's arguments.
    Imm,
    /// `f64`.
    Num,
    /// `i64`. Only an integer constant or the result of an operation that gives one will do.
    Int,
    /// `bool`.
    Bool,
    /// `&Value` that is not a number, so that `bytes()` is its text.
    Str,
    /// `&Value`.
    Any,
    /// `&Array`.
    Arr,
    /// `&Array` that the operation may change.
    ArrMut,
    /// All further arguments, as `&[Value]`.
    Rest,
    /// All further arguments, each a `Str`, as `&[Value]`.
    Texts,
}

/// What an operation gives, and the Rust type that its runtime function returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// `()`.
    Nothing,
    /// `f64`.
    Num,
    /// `f64` that is a whole number and not negative, though it may be above 2^53.
    Whole,
    /// `i64` within ±2^53.
    Int,
    /// `i64` from 0 to 2^32.
    Count,
    /// `bool`.
    Bool,
    /// A `Value` that is a string.
    Str,
    /// A `Value` that is a string, and may borrow from the record if the first operand does.
    View,
    /// A `Value` that is fit for a `Str` operand, and may borrow like a `View`.
    Text,
    /// A `Value` that is input text.
    Input,
    /// A `Value` that borrows from the record until an operation `RECYCLES`, and never holds a reference.
    Field,
    /// A `Value` that is the last operand, or close to it; it may borrow like a `View`.
    Same,
    /// Any `Value`.
    Any,
    /// `Array`.
    Arr,
}

macro_rules! define_operations {
    (
        structural { $($(#[$own_doc:meta])* $own:ident $own_operands:tt -> $own_outcome:ident $own_effects:tt;)* }
        runtime { $($(#[$doc:meta])* $name:ident $operands:tt -> $outcome:ident $effects:tt = $function:path;)* }
    ) => {
        define_operations! {
            $($(#[$own_doc])* $own $own_operands $own_outcome $own_effects)*
            $($(#[$doc])* $name $operands $outcome $effects)*
        }
    };
    ($($(#[$doc:meta])* $name:ident ($($operand:ident),*) $outcome:ident [$($effect:ident),*])*) => {
        /// An operation. See [`with_operations`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum Op {
            $($(#[$doc])* $name,)*
        }

        impl Op {
            pub const ALL: &[Op] = &[$(Op::$name,)*];

            pub const fn operands(self) -> &'static [Operand] {
                match self {
                    $(Op::$name => &[$(Operand::$operand),*],)*
                }
            }

            pub const fn outcome(self) -> Outcome {
                match self {
                    $(Op::$name => Outcome::$outcome,)*
                }
            }

            pub const fn effects(self) -> Effects {
                match self {
                    $(Op::$name => const { Effects::empty()$(.union(Effects::$effect))* },)*
                }
            }
        }
    };
}
with_operations!(define_operations);

impl Op {
    /// What each argument must be, in order. The sequence is endless if the operation takes any number.
    pub fn argument_kinds(self) -> impl Iterator<Item = Operand> {
        let repeated = self.operands().last().and_then(|last| match last {
            Operand::Rest => Some(Operand::Any),
            Operand::Texts => Some(Operand::Str),
            _ => None,
        });
        self.fixed_arguments().chain(repeated.into_iter().cycle())
    }

    /// The arguments that the operation always has.
    pub(crate) fn fixed_arguments(self) -> impl Iterator<Item = Operand> {
        let operands = self.operands().iter().copied();
        operands.filter(|kind| !matches!(kind, Operand::Imm | Operand::Rest | Operand::Texts))
    }
}

/// The `imm` of `Compare`: a bit each for less, equal, greater and unordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less = 0b0001,
    Equal = 0b0010,
    LessOrEqual = 0b0011,
    Greater = 0b0100,
    GreaterOrEqual = 0b0110,
    NotEqual = 0b1101,
}

impl Relation {
    /// The relation with its sides swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            Self::Equal | Self::NotEqual => self,
        }
    }

    pub fn from_imm(imm: u32) -> Self {
        use Relation::*;
        let named =
            [Less, Equal, LessOrEqual, Greater, GreaterOrEqual].into_iter().find(|&r| r as u32 == imm);
        named.unwrap_or(NotEqual)
    }
}

/// The `imm` of `OpenOutput` and `Getline`: the operator's last character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Redirect {
    Read = b'<' as isize,
    Write = b'>' as isize,
    /// `>>`, as `fopen` spells it.
    Append = b'a' as isize,
    Pipe = b'|' as isize,
    Coprocess = b'&' as isize,
}

/// The `imm` of `SortBegin`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SortPurpose {
    Walk = 0,
    Asort = 1,
    Asorti = 2,
}
