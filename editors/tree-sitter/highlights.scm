; The grammar only cuts a text into words, so a text that does not parse is coloured like any other.
; Where two patterns fit one word, the later one counts.

(comment) @comment
(path) @string
(number) @constant.numeric
(mark) @attribute
(operator) @operator
(capitalised) @type

((word) @function . (open))

((word) @keyword
  (#any-of? @keyword
    "import" "type" "data" "def" "loop" "theorem" "lemma" "axiom" "mutual" "end"
    "requires" "ensures" "shows" "decreases"
    "by" "proof" "qed" "case" "otherwise" "is" "have" "calc" "algebra" "auto" "todo"
    "let" "in" "if" "then" "else" "forall" "exists" "match" "with" "not" "div" "mod"))

((word) @constant.builtin.boolean
  (#any-of? @constant.builtin.boolean "true" "false"))
