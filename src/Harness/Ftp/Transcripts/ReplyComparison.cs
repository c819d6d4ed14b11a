using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>Whether a server's reply is the one that a transcript expects.</summary>
internal static class ReplyComparison
{
    /// <summary>Codes that mean the same according to the RFCs, and the verbs for which they do. An empty list means every verb.</summary>
    private static readonly (int[] Codes, string Verbs)[] Equivalents =
    [
        ([125, 150], ""),
        ([226, 250], "RETR STOR APPE STOU LIST NLST MLSD"),
        ([200, 250], "CWD XCWD CDUP XCUP"),
        ([200, 202], "ALLO SITE OPTS"),
        ([202, 230], "PASS ACCT"),
        ([225, 226], "ABOR"),
        ([211, 212, 213], "STAT"),
        ([211, 214], "HELP"),
        ([500, 501, 502, 504], ""),
        ([450, 550, 553], ""),
        ([521, 550], "MKD XMKD"),
        ([503, 530], "PASS"),
        ([426, 451], ""),
        ([452, 552], ""),
    ];

    /// <summary>This also stores the values that the expected reply captures.</summary>
    public static bool Agrees(ReplyEntry expected, FtpReply actual, Dictionary<string, string> values, bool exact)
    {
        var verb = actual.Command.Verb;
        var equivalent = Equivalents.Any(row =>
            row.Codes.Contains(actual.Code)
            && row.Codes.Any(expected.Allows)
            && (row.Verbs.Length == 0 || row.Verbs.Split(' ').Contains(verb))
        );
        if (!expected.Allows(actual.Code) && !equivalent)
            return false;

        var texts = actual
            .Lines.Select((line, index) => index == 0 || index == actual.Lines.Count - 1 ? line[Math.Min(4, line.Length)..] : line)
            .ToList();
        bool Matches(Template template, string text) => text.Length <= TranscriptParser.MaxLineLength && template.Matches(text, values);
        // Which of 125 and 150 comes, with its own text, is a matter of timing. A bare code asks for no text.
        if (!exact || (actual.IsPreliminary && actual.Code != expected.Code) || expected.Texts is [{ Source: "" }])
        {
            return actual.IsRefusal
                || expected.Texts.Where(text => text.Captures.Any()).All(text => texts.Exists(line => Matches(text, line)));
        }

        return texts.Count == expected.Texts.Count && expected.Texts.Zip(texts).All(pair => Matches(pair.First, pair.Second));
    }
}
