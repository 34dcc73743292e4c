-- What a user does in Neovim to a file with a misspelt hint. `neovim.rs` runs it.

local PATIENCE_MS = 60000

---@param what string
---@param condition fun(): boolean
local function await(what, condition)
  assert(vim.wait(PATIENCE_MS, condition, 10), "waited in vain for " .. what)
end

--- Puts the cursor on a piece of text, and returns its line and byte, both from 0.
---@param piece string
---@return integer[]
local function go_to(piece)
  assert(vim.fn.search(piece, "cw") > 0, piece)
  return { vim.fn.line(".") - 1, vim.fn.col(".") - 1 }
end

---@param feature string
---@return table
local function ask(feature)
  local params = vim.lsp.util.make_position_params(0, "utf-16")
  local _, response = next(vim.lsp.buf_request_sync(0, "textDocument/" .. feature, params, PATIENCE_MS))
  return response.result
end

--- Whether a piece of text has a highlight that starts where it does.
---@param piece string
---@param group string
---@return boolean
local function is_coloured(piece, group)
  local place = go_to(piece)
  if vim.lsp.semantic_tokens then
    vim.cmd("redraw")
    return vim.tbl_get(vim.lsp.semantic_tokens.get_at_pos() or {}, 1, "type") == group:lower()
  end
  local namespace = vim.api.nvim_get_namespaces().excert
  local marks = vim.api.nvim_buf_get_extmarks(0, namespace, place, place, { details = true })
  return vim.tbl_get(marks, 1, 4, "hl_group") == group
end

--- All that was shown on the command line.
local echoed = {}
vim.api.nvim_echo = function(chunks) table.insert(echoed, chunks[1][1]) end

local function session()
  await("colours", function() return is_coloured("theorem", "Keyword") end)
  assert(is_coloured("1, 𝔼", "Number") and is_coloured("finSum", "Function"))
  await("a diagnostic", function() return #vim.diagnostic.get(0) == 1 end)
  local fault = vim.diagnostic.get(0)[1]
  assert(fault.code == "name", vim.inspect(fault))
  assert(vim.deep_equal({ fault.lnum, fault.col }, go_to("sum_emty")), vim.inspect(fault))
  local labels = vim.tbl_map(function(item) return item.label end, ask("completion"))
  assert(vim.tbl_contains(labels, "sum_empty") and vim.tbl_contains(labels, "𝔼"))

  vim.ui.select = function(choices, _, choose) choose(choices[1]) end
  vim.lsp.buf.code_action()
  await("the fix", function() return #vim.diagnostic.get(0) == 0 end)

  await("the end of the progress", function() return echoed[#echoed] == "" end)
  assert(vim.tbl_contains(echoed, "excert is checking"), vim.inspect(echoed))

  local format = vim.lsp.buf.format or vim.lsp.buf.formatting_sync
  format({ timeout_ms = PATIENCE_MS }, PATIENCE_MS)
  go_to("𝔼")
  vim.lsp.buf.rename("size")
  await("the rename", function() return vim.fn.search("𝔼", "nw") == 0 end)

  vim.api.nvim_buf_set_lines(0, -1, -1, true, {
    "", "import monad", "", "def pay: ProperDist<Int> := tick(3, dunit(0))",
  })
  go_to("pay")
  vim.lsp.buf.code_action()
  await("the cost", function() return vim.fn.search("theorem pay_cost", "nw") > 0 end)
  vim.cmd("doautocmd TextChanged")
  await("new colours", function() return is_coloured("pay_cost", "Function") end)
  vim.cmd("write")

  go_to("sum_empty")
  assert(ask("hover").contents.value:find("shows"))
  vim.lsp.buf.definition()
  await("the definition", function() return vim.fn.expand("%:t") == "sums.xcert" end)
  assert(vim.fn.expand("<cword>") == "sum_empty", vim.fn.getline("."))

  vim.cmd("edit notes.txt | set filetype=excert")
  vim.api.nvim_buf_set_lines(0, 0, -1, true, { "def f: Int := true" })
  await("a diagnostic by the file type alone", function()
    return vim.tbl_get(vim.diagnostic.get(0), 1, "code") == "type"
  end)
end

local passed, fault = xpcall(session, debug.traceback)
if not passed then
  io.stderr:write(fault, "\n")
end
vim.cmd(passed and "qall!" or "cquit")
