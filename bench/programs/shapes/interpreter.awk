# input:
BEGIN {
    source = "0 sum! 0 i! i@ i@ * 7 % sum@ + sum! i@ 1 + i! i@ 400000 < 5 jump sum@ show"
    n = split(source, code, " ")
    for (pc = 1; pc <= n; pc++) {
        word = code[pc]
        if (word ~ /^[0-9]+$/) stack[++top] = word + 0
        else if (word == "+") { top--; stack[top] += stack[top + 1] }
        else if (word == "*") { top--; stack[top] *= stack[top + 1] }
        else if (word == "%") { top--; stack[top] %= stack[top + 1] }
        else if (word == "<") { top--; stack[top] = stack[top] < stack[top + 1] }
        else if (word == "jump") { top -= 2; if (stack[top + 1]) pc = stack[top + 2] - 1; }
        else if (word == "show") print stack[top--]
        else {
            name = substr(word, 1, length(word) - 1)
            if (substr(word, length(word)) == "!") memory[name] = stack[top--]
            else stack[++top] = memory[name]
        }
    }
}
