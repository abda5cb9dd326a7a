-- For Neovim 0.7 or later. Put these lines in init.lua.
local server = { name = "synskel", cmd = { "synskel", "lsp" } }
vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = { "*.skel", "*.smv" },
  callback = function(event)
    vim.bo.filetype = event.file:match("%a+$")
    if vim.lsp.start then
      vim.lsp.start(server)
    else -- Before 0.8.
      server.id = server.id or vim.lsp.start_client(server)
      vim.lsp.buf_attach_client(event.buf, server.id)
    end
  end,
})
