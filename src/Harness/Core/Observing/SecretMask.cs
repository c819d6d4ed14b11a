using System.Text.RegularExpressions;

namespace Conformance.Harness.Core.Observing;

/// <summary>
/// Keeps a password out of reports. Stars in its place can give it away too: if the password is "test", then "****er" in place of the
/// user's name tells every reader what it is, and so does "No such ****". So a password that could occur by chance is never cut out of
/// a longer word, and one that is a word of the ordinary text is hidden only where it is sent.
/// </summary>
internal sealed class SecretMask(string? secret)
{
    public const string Stars = "****";

    // A shorter password, or one of a single kind of character, may be part of another word.
    private const int DistinctiveLength = 8;

    // Shorter words and numbers are all over every conversation, as reply codes, sizes and ports.
    private const int ShortestWord = 4;
    private const int ShortestNumber = 6;

    private readonly string _secret = secret ?? "";
    private bool _isInPublicText;

    /// <summary>The word in front of the password where it is sent, such as PASS. Behind that word it is always hidden.</summary>
    public string? Introducer { get; init; }

    private bool IsDistinctive => _secret.Length >= DistinctiveLength && !_secret.All(char.IsLetter) && !_secret.All(char.IsDigit);

    private bool IsOrdinaryText =>
        _isInPublicText || (Introducer is not null && _secret.Length < (_secret.All(char.IsDigit) ? ShortestNumber : ShortestWord));

    // One scenario sends the password with an x behind it, and a server may repeat that.
    private string Pattern =>
        IsDistinctive ? Regex.Escape(_secret) : $@"(?<![\p{{L}}\p{{N}}]){Regex.Escape(_secret)}x?(?![\p{{L}}\p{{N}}])";

    /// <summary>Takes note of a text that readers know anyway. Hiding the password in it would show what was hidden.</summary>
    public void NotePublic(string text)
    {
        if (OccursIn(text))
            _isInPublicText |= Regex.IsMatch(text, Pattern, RegexOptions.IgnoreCase);
    }

    public string Hide(string text)
    {
        if (!OccursIn(text))
            return text;
        if (Introducer is not null)
            text = Regex.Replace(text, $@"(?<=\b{Introducer} +){Regex.Escape(_secret)}\w*", Stars, RegexOptions.IgnoreCase);
        return IsOrdinaryText ? text : Regex.Replace(text, Pattern, Stars, RegexOptions.IgnoreCase);
    }

    private bool OccursIn(string text) => _secret.Length > 0 && text.Contains(_secret, StringComparison.OrdinalIgnoreCase);
}
