-- For Neovim 0.11 or later. Put these lines in init.lua.
vim.filetype.add({ extension = { skel = "skel", smv = "smv" } })
vim.lsp.config("synskel", { cmd = { "synskel", "lsp" }, filetypes = { "skel", "smv" } })
vim.lsp.enable("synskel")
