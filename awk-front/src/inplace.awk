# `-i inplace`: what the program prints while it reads a file replaces that file.
#
# inplace::suffix (or INPLACE_SUFFIX) keeps a backup under the file's name plus the suffix.
# An operand inplace::enable=0 turns editing off for the files after it, and =1 turns it on again.

@load "inplace"
@namespace "inplace"

BEGIN { enable = 1 }

BEGINFILE {
    if (_editing)
        end(_file, _backup)
    _editing = enable
    if (_editing) {
        _file = FILENAME
        _backup = suffix != "" ? suffix : awk::INPLACE_SUFFIX
        begin(_file, _backup)
    }
}

END {
    if (_editing)
        end(_file, _backup)
}
