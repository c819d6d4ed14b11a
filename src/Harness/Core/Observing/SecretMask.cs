using System.Text.RegularExpressions;

namespace Conformance.Harness.Core.Observing;

/// <summary>
/// Keeps a password out of reports. Putting stars in its place is not always enough: if the password is "test", then "****er" in place
/// of the user's name tells every reader what it is. So a password that could occur by chance is never cut out of a longer word, and
/// where it stands as a word, the text around it goes too.
/// </summary>
internal sealed partial class SecretMask(string? secret)
{
    public const string Stars = "****";

    // A shorter password, or one of a single kind of character, may be part of ordinary text.
    private const int DistinctiveLength = 8;

    private readonly string _secret = secret ?? "";
    private readonly HashSet<string> _linesWithIt = [];
    private bool _isOrdinaryText;

    /// <summary>The word in front of the password where it is sent, such as PASS. Whatever follows that word is always hidden.</summary>
    public string? Introducer { get; init; }

    private bool IsDistinctive => _secret.Length >= DistinctiveLength && !_secret.All(char.IsLetter) && !_secret.All(char.IsDigit);

    private string AsWord => $@"(?<![\p{{L}}\p{{N}}]){Regex.Escape(_secret)}(?![\p{{L}}\p{{N}}])";

    /// <summary>Takes note of a text that readers know anyway. Hiding the password in it would show what was hidden.</summary>
    public void NotePublic(string text)
    {
        if (_secret.Length > 0)
            _isOrdinaryText |= IsDistinctive ? text.Contains(_secret, StringComparison.OrdinalIgnoreCase) : HasWord(text);
    }

    /// <summary>Takes note of a line of the conversation, so that it can be recognised where a message quotes it.</summary>
    public void NoteLine(string line)
    {
        if (MustHideAround(line))
            _linesWithIt.Add(line);
    }

    /// <summary>For a line of a conversation. Only its first word stays if the rest could give the password away.</summary>
    public string HideInLine(string line)
    {
        line = HideWhereSafe(line);
        if (!MustHideAround(line))
            return line;
        var first = line.Split(' ', '-')[0];
        return HasWord(first) || first == line ? Stars : $"{first} {Stars}";
    }

    /// <summary>For a message of ours, in which the target's words stand in quotes.</summary>
    public string HideInMessage(string message)
    {
        foreach (var line in _linesWithIt.Where(line => line.Length > _secret.Length))
            message = message.Replace(line, HideInLine(line), StringComparison.Ordinal);
        message = HideWhereSafe(message);
        if (!MustHideAround(message))
            return message;
        message = Quotation().Replace(message, quoted => $"\"{HideInLine(quoted.Groups[1].Value)}\"");
        // The built-in steps always quote the target. What users' steps put outside quotes is not known.
        return Introducer is null ? Regex.Replace(message, AsWord, Stars, RegexOptions.IgnoreCase) : message;
    }

    private bool MustHideAround(string text) => _secret.Length > 0 && !_isOrdinaryText && HasWord(text);

    private bool HasWord(string text) =>
        text.Contains(_secret, StringComparison.OrdinalIgnoreCase) && Regex.IsMatch(text, AsWord, RegexOptions.IgnoreCase);

    private string HideWhereSafe(string text)
    {
        if (_secret.Length == 0 || !text.Contains(_secret, StringComparison.OrdinalIgnoreCase))
            return text;
        if (Introducer is not null)
            text = Regex.Replace(text, $@"(?<=\b{Introducer} +){Regex.Escape(_secret)}\w*", Stars, RegexOptions.IgnoreCase);
        if (_isOrdinaryText)
            return text;
        if (IsDistinctive)
            return text.Replace(_secret, Stars, StringComparison.OrdinalIgnoreCase);
        // A scenario sends the password with an x behind it, and a server may repeat that.
        return Regex.Replace(text, $@"\b{Regex.Escape(_secret)}x\b", Stars, RegexOptions.IgnoreCase);
    }

    [GeneratedRegex("\"([^\"]*)\"")]
    private static partial Regex Quotation();
}
