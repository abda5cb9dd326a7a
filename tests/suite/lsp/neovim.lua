-- Prints the first error of the open file, and goes to the definition of `lit` in its second line.
local function visit()
  assert(vim.wait(20000, function() return #vim.diagnostic.get(0) > 0 end), "no diagnostic came")
  local found = vim.diagnostic.get(0)[1]
  local marked = vim.api.nvim_buf_get_text(0, found.lnum, found.col, found.end_lnum, found.end_col, {})
  io.write("error at ", marked[1], ": ", vim.split(found.message, "\n")[1], "\n")

  vim.api.nvim_win_set_cursor(0, { 2, vim.fn.getline(2):find("lit") - 1 })
  vim.lsp.buf.definition()
  assert(vim.wait(20000, function() return vim.fn.line(".") ~= 2 end), "the cursor did not move")
  io.write("cursor in line ", vim.fn.line("."), " at ", vim.fn.getline("."):sub(vim.fn.col(".")), "\n")
end

local succeeded, reason = pcall(visit)
io.stderr:write(reason or "")
vim.cmd(succeeded and "quitall" or "cquit")
