local config = { name = "excert", cmd = { "excert", "lsp" } }
local client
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
