local config = { name = "excert", cmd = { "excert", "lsp" } }
local client

-- Neovim shows no progress by itself, and a text with no errors yet may still be unproved.
config.handlers = {
  ["$/progress"] = function(fault, note, ...)
    vim.lsp.handlers["$/progress"](fault, note, ...)
    local text = note.value.title or note.value.message or ""
    vim.api.nvim_echo({ { vim.fn.strcharpart(text, 0, vim.v.echospace) } }, false, {})
  end,
}

-- Before version 0.9, Neovim does not ask for semantic tokens by itself.
local namespace = vim.api.nvim_create_namespace("excert")
local groups = {
  keyword = "Keyword", comment = "Comment", number = "Number", string = "String",
  operator = "Operator", decorator = "PreProc", namespace = "Include", type = "Type",
  typeParameter = "Type", enumMember = "Constant", ["function"] = "Function",
}

---@param server table
---@param buffer integer
local function colour(server, buffer)
  local types = server.server_capabilities.semanticTokensProvider.legend.tokenTypes
  local tick = vim.b[buffer].changedtick
  local params = { textDocument = { uri = vim.uri_from_bufnr(buffer) } }
  server.request("textDocument/semanticTokens/full", params, function(_, tokens)
    if not (tokens and vim.api.nvim_buf_is_loaded(buffer) and vim.b[buffer].changedtick == tick) then
      return
    end
    vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
    local lines, row, column = vim.api.nvim_buf_get_lines(buffer, 0, -1, true), 0, 0
    for at = 1, #tokens.data, 5 do
      local down, along, length, kind = unpack(tokens.data, at, at + 3)
      row, column = row + down, along + (down == 0 and column or 0)
      local group = groups[types[kind + 1]]
      if group then
        local from = vim.str_byteindex(lines[row + 1], column, true)
        local to = vim.str_byteindex(lines[row + 1], column + length, true)
        vim.api.nvim_buf_add_highlight(buffer, namespace, group, row, from, to)
      end
    end
  end, buffer)
end

if not vim.lsp.semantic_tokens then
  config.on_attach = function(server, buffer)
    colour(server, buffer)
    vim.api.nvim_create_autocmd({ "TextChanged", "TextChangedI" }, {
      group = vim.api.nvim_create_augroup("excert" .. buffer, {}),
      buffer = buffer,
      callback = function() colour(server, buffer) end,
    })
  end
elseif vim.fn.has("nvim-0.10") == 0 then -- Version 0.9 has no colour for some of them.
  for kind, group in pairs(groups) do
    vim.api.nvim_set_hl(0, "@lsp.type." .. kind .. ".excert", { link = group, default = true })
  end
end

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.xcert",
  command = "set filetype=excert",
})
vim.api.nvim_create_autocmd("FileType", {
  pattern = "excert",
  callback = function()
    vim.bo.commentstring = "-- %s"
    vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
    if vim.lsp.start then
      vim.lsp.start(config)
    else -- Neovim 0.7
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(0, client)
    end
  end,
})
