namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>How servers answer the well-known commands when all goes well (RFC 959 section 5.4, RFC 2428 and RFC 3659).</summary>
internal static class UsualReplies
{
    /// <summary>The reply has a text only where a client reads it.</summary>
    private static readonly (string Verbs, string Reply, int[] OtherCodes)[] Table =
    [
        ("USER", "331", [230, 232, 332]),
        ("PASS ACCT", "230", [202, 332]),
        ("CWD XCWD CDUP XCUP", "250", [200]),
        ("DELE RMD XRMD RNTO MLST SMNT", "250", [200]),
        ("PWD XPWD", "257 \"/\"", []),
        ("MKD XMKD", "257", [250]),
        ("RNFR REST", "350", []),
        ("PASV", "227 Entering Passive Mode (127,0,0,1,0,0)", []),
        ("EPSV", "229 Entering Extended Passive Mode (|||0|)", [200, 227]),
        ("RETR STOR STOU APPE LIST NLST MLSD", "226", [110, 125, 150, 250]),
        ("ABOR", "226", [225]),
        ("SIZE", "213 0", []),
        ("MDTM", "213 20240201120000", [253]),
        ("MFMT MFF HASH", "213", [200]),
        ("SYST", "215 UNIX Type: L8", []),
        ("FEAT", "211", []),
        ("STAT", "211", [212, 213]),
        ("HELP", "214", [211]),
        ("QUIT", "221", []),
        ("REIN HOST", "220", [120]),
        ("AUTH", "234", [334]),
        ("TYPE MODE STRU PORT EPRT NOOP OPTS ALLO CLNT CSID LANG PBSZ PROT CCC PRET", "200", [202]),
        ("SITE", "200", [202, 211, 213, 214, 250, 350]),
    ];

    private static readonly Dictionary<string, (string Reply, int[] OtherCodes)> ByVerb = Table
        .SelectMany(row => row.Verbs.Split(' ').Select(verb => KeyValuePair.Create(verb, (row.Reply, row.OtherCodes))))
        .ToDictionary();

    public static IEnumerable<string> Verbs => ByVerb.Keys;

    public static bool Knows(string verb) => ByVerb.ContainsKey(verb);

    /// <summary>The line of the usual final reply.</summary>
    public static string To(string verb) => ByVerb.TryGetValue(verb, out var row) ? row.Reply : "200";

    public static int CodeOf(string replyLine) => int.Parse(replyLine.AsSpan(0, 3), provider: null);

    /// <summary>Any command can be refused, and an unknown one can have any answer.</summary>
    public static bool CanAnswer(int code, string verb) =>
        code >= 400 || !ByVerb.TryGetValue(verb, out var row) || code == CodeOf(row.Reply) || row.OtherCodes.Contains(code);
}
