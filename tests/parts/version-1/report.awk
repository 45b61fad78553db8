# Uses each rule of the state file. Its text is part of the fingerprint, so it must not change.
{ total += @"weight"; last[@"fruit"] = @"field"; fields[@"field"]; loads[@"fruit"][@"field"]++ }
!(@"fruit" in first) { first[@"fruit"] = NR }
least == "" || @"weight" < least { least = @"weight"; lightest = @"fruit" }
@"weight" + 0 > most { most = @"weight" + 0 }
END {
    print total unit, least, lightest, most, length(fields), length(loads["apple"])
    for (fruit in first) print fruit, first[fruit], last[fruit]
    print FILENAME, NR, FNR, $0
}
