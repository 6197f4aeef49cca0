"""Syntax errors: the exact place, cause and repair of each."""

import pytest

from tests.compiler.syntax.marked import assert_errors, refusal, table, whole

SLIPS = """
emit O §emit V(1)
> expected `;` before `emit` | is a `;` missing?

await A
§V := 1
> expected `;` before `V` | is a `;` missing?

emit O % 1) first
§emit O
> expected `;` before `emit` | is a `;` missing?

input C §D; nothing
> expected `,` before `D` | is a `,` missing?

present A §emit O end
> expected `then` before `emit` | is `then` missing?

repeat 3 §pause end
> expected `times` before `pause` | is `times` missing?

§wait A
> unexpected `wait` | did you mean `await`?

§Emit O
> unexpected `Emit` | did you mean `emit`?

await A §then emit O end
> unexpected `then` | did you mean `do`?

abort halt §until A
> unexpected `until` | did you mean `when`?

if ?N §== 1 then emit O end
> unexpected `==` | did you mean `=`?

pause;§; pause
> unexpected `;` | remove it

signal §in in nothing end
> `in` is a reserved word, so it cannot be a name | choose another name

pause; §input C; pause
> found `input` among statements | move the declaration above the module's first statement

§O
> `O` is not a statement | assign with `O := ...`, or put `emit` or `run` before it

§beep(1)
> `beep(...)` is not a statement | put `call`, `exec`, `emit` or `run` before it

emit V(3) §when A
> unexpected `when` after a complete statement
  | remove it, or put `;` before it if it starts another statement

module my§-robot: nothing end module
> expected `:`, found `-` | write `:` here

§input A; nothing % no module heading
> expected `module`, found `input`
  | begin each module with `module Name:` and close it with `end module`
"""

BLOCKS = """
module M: loop pause §end module
> found `end module`, but the `loop` of line 1 is open | is `end loop` missing before this?

every A do emit O §end loop
> found `end loop`, but the `every` of line 3 is open | did you mean `end every`?

loop present A then emit O; pause §end loop
> found `end loop`, but the `present` of line 3 is open | is `end present` missing before this?

abort halt when A §end abort
> `end abort` has no open block to close | remove it

present A then emit O §elsif B then emit O end
> `elsif` belongs to `if`, not to `present`
  | write `present case A do ... case B do ... end present`

module M: nothing§
> the text ends, but the `module` of line 1 is open | is `end module` missing here?

loop §end
> expected a statement, found `end` | write `nothing` where there is nothing to do
"""

NOT_TOKENS = """
§%{ never closed
> this comment is never closed | close it with `}%`

emit V(§"open)
> this string is not closed on its line | close it with `"`

emit §Größe
> `Größe` is not a name | use only ASCII letters, digits and `_`

§// note
pause
> this is not how a comment is written | a comment starts with `%`

if true §{ emit O }
> unexpected `{` | group statements with `[` and `]`

§\x1b[31memit O
> unexpected character U+001B
  | the text holds a terminal's colour codes: copy it again without them
"""

HABITS = """
if ?N §\u2265 1 then emit O end
> `\u2265` is a typographic sign | write `>=`

emit V§\uff081)
> `\uff08` is a typographic sign | write `(`

emit V(2 §\u00d7 3)
> `\u00d7` is a typographic sign | write `*`

await [?N < 0§,15]
> a number holds no comma | write a fraction with `.`, and thousands with nothing between them

assert always A -§> O; pause
> there is no `->` | write `=>`

emit V §= 3
> the value of `V` goes in round brackets | write `emit V(...)`

emit O(§)
> there is no value between the brackets | give one, or write `emit O` if it is pure

emit O§, V
> `emit` takes one signal | write `emit O; emit V`

await A§, B
> `await` takes one signal expression
  | write `await [A or B]` for either, or `[await A || await B]` for both

trap T in exit §end
> `exit` needs the name of a trap | write `exit T` inside `trap T in`

pause §3
> `pause` lasts one instant | for more, write as in `await 3 tick`

abort §when A do halt end
> the body comes before `when` | write `abort ... when S`

§while 1 < 2 do pause end
> there is no `while` statement
  | write `trap T in loop ... end loop end trap`, and leave it with `exit T`

loop §break end
> there is no `break` statement
  | put what it should leave inside `trap T in ... end trap`, and write `exit T`

var x : integer in x §+= 1 end
> there is no `+=` | write `x := x + ...`

module M§(A): nothing end module
> a module takes no parameters
  | write `module M:`, then declare its signals with `input` and `output`

function f(integer)§; nothing
> function `f` needs the type of its result | write as in `function f(...) : integer`

function f(x §: double) : integer; nothing
> parameters have types but no names | write only `double`

constant C : integer §= 3; nothing
> the value comes before the type | write `C = ... : integer`

var x : integer §:= 1 in nothing end
> the value comes before the type | write `x := ... : integer`

input integer §C; nothing
> the type comes after the name | write `C : integer`

var x := 1 §in nothing end
> `x` needs a type | put one here, as in `: integer`

emit V(?§pre(N))
> the `?` goes inside `pre` | write `pre(?N)`

emit V(?N *§* 2)
> there is no `**` | multiply, or import a function

emit V(?N §% 2)
> `%` starts a comment | for a remainder, write `mod`

emit V(§0x10)
> this is not a number | write it with decimal digits only

module M: nothing end §M
> unexpected `M` at the end of the module | close it with just `end module`

§# note
pause
> this is not how a comment is written | a comment starts with `%`

§(emit O || pause)
> round brackets are for expressions | group statements with `[` and `]`
"""

TOGETHER = """
emit O
§pause
§emit O
> expected `;` before `pause` | is a `;` missing?
> expected `;` before `emit` | is a `;` missing?

constant C : integer §= 3;
loop
  emit V §3;
  §wait A;
  pause §2
end loop
> the value comes before the type | write `C = ... : integer`
> the value of `V` goes in round brackets | write `emit V(...)`
> unexpected `wait` | did you mean `await`?
> `pause` lasts one instant | for more, write as in `await 3 tick`

module One: pause §pause end module
module Two: output O; run One; emit §P end module
> expected `;` before `pause` | is a `;` missing?
> unknown signal `P` | declare it with `input`, `output` or `signal P in`

module One: run Two end module
§modul Two: pause end module
> unexpected `modul` | did you mean `module`?
"""


@table("\n".join([SLIPS, BLOCKS, NOT_TOKENS, HABITS, TOGETHER]))
def test_place_cause_and_repair(program, errors):
    assert_errors(program, *errors)


def test_the_text_marks_the_source_and_the_second_place():
    assert str(refusal(whole("\temit O\n\temit V(1)"))).split("\n") == [
        "<string>:4:2: error: expected `;` before `emit`",
        "    4 |     emit V(1)",
        "      |     ^^^^",
        "<string>:3:7: it belongs after this",
        "    3 |     emit O",
        "      |          ^",
        "  help: is a `;` missing?",
    ]


def test_an_excerpt_is_short_and_cannot_steer_the_terminal():
    text = str(refusal(whole("pause; " * 500 + "emit Q % \x1b[2J" + "x" * 500)))
    excerpt, carets = text.split("\n")[1:3]
    assert excerpt[carets.index("^") :].startswith("Q % ?[2J")
    assert len(excerpt) < 120


WORDS = """module M : input A , N : integer ; output O : integer ; constant C = 1 : integer ;
    var x := 0 : integer in trap T in every 2 A do
    if ? N > C then exit T else emit O ( x ) end ; || abort halt when A
    end every handle T do x := 1 end end end module"""


@pytest.mark.parametrize("stray", ["@", "( ) ;"])
def test_a_stray_anywhere_is_refused_with_a_repair(stray):
    words = WORDS.replace("\n", " \n").split(" ")
    for place in range(len(words) + 1):
        errors = refusal(" ".join([*words[:place], stray, *words[place:]])).diagnostics
        assert all(error.repair for error in errors)
