using System.Text;

namespace Conformance.Apps.Ftp;

/// <summary>Splits .netrc into words. A word may be in double quotes, and a backslash protects the next character.</summary>
/// <param name="text">The file.</param>
/// <param name="staysOnLine">A quote that is not closed on its line, and a backslash at the end of one, are ordinary characters.</param>
internal sealed class NetrcWords(string text, bool staysOnLine)
{
    private int _position;

    public int LineNumber => text.AsSpan(0, Math.Min(_position, text.AsSpan().TrimEnd().Length)).Count('\n') + 1;

    /// <summary>Null at the end. Where a value is due there is no comment, because a password may begin with #.</summary>
    public string? Next(bool allowComment)
    {
        while (_position < text.Length && (char.IsWhiteSpace(text[_position]) || (allowComment && text[_position] == '#')))
        {
            if (text[_position] == '#')
                SkipLine();
            else
                _position++;
        }

        if (_position >= text.Length)
            return null;
        return (text[_position] == '"' ? Quoted() : null) ?? ReadUntil(char.IsWhiteSpace);
    }

    /// <summary>The next word outside a comment, which stays unread.</summary>
    public string? Peek()
    {
        var start = _position;
        var word = Next(allowComment: true);
        _position = start;
        return word;
    }

    /// <summary>Up to <paramref name="count"/> of the words that are left on this line, which stay unread.</summary>
    public IReadOnlyList<string> RestOfLine(int count)
    {
        var start = _position;
        var words = new List<string>();
        while (words.Count < count && Next(allowComment: false) is { } word && !text.AsSpan(start.._position).Contains('\n'))
            words.Add(word);
        _position = start;
        return words;
    }

    /// <summary>Stops on the line feed.</summary>
    public string SkipLine()
    {
        var start = _position;
        _position = text.IndexOf('\n', start) is >= 0 and var end ? end : text.Length;
        return text[start.._position];
    }

    /// <summary>After <see cref="SkipLine"/>, the whole of the next line. It is empty at the end of the file.</summary>
    public string NextLine()
    {
        _position = Math.Min(_position + 1, text.Length);
        return SkipLine();
    }

    private string? Quoted()
    {
        var start = _position++;
        var word = ReadUntil(letter => letter == '"' || (staysOnLine && letter == '\n'));
        if (_position < text.Length && text[_position] == '"')
        {
            _position++;
        }
        else if (staysOnLine)
        {
            _position = start;
            return null;
        }

        return word;
    }

    private string ReadUntil(Func<char, bool> isEnd)
    {
        var word = new StringBuilder();
        for (; _position < text.Length && !isEnd(text[_position]); _position++)
        {
            if (text[_position] == '\\' && _position + 1 < text.Length && !(staysOnLine && text[_position + 1] == '\n'))
                _position++;
            word.Append(text[_position]);
        }

        return word.ToString();
    }
}
