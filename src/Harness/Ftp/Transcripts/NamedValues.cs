namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>Values, such as a password, that a transcript shows by name wherever they turn up.</summary>
internal sealed class NamedValues
{
    /// <summary>A shorter value would be found inside every other word.</summary>
    public const int ShortestValue = 4;

    /// <summary>The longest come first, so that a value that holds another is found whole.</summary>
    private readonly List<(string Value, string Name)> _values = [];

    public void Add(string name, string value)
    {
        // Logs show a password as a row of * or X, and that is no secret.
        var isMask = value.All(letter => letter is '*' or 'X');
        if (value.Length < ShortestValue || isMask || name is Transcript.User or Transcript.WrongPassword)
            return;
        _values.Insert(_values.Count(known => known.Value.Length >= value.Length), (value, name));
    }

    /// <summary>Cuts text at each value whose name is wanted, and puts "{name}" in its place.</summary>
    public List<(string Text, bool IsName)> Cut(string text, Func<string, bool> isWanted)
    {
        List<(string Text, bool IsName)> pieces = [(text, false)];
        foreach (var (value, name) in _values.Where(known => isWanted(known.Name)))
            pieces = [.. pieces.SelectMany(piece => CutPiece(piece, value, name))];
        return pieces;
    }

    private static IEnumerable<(string Text, bool IsName)> CutPiece((string Text, bool IsName) piece, string value, string name)
    {
        if (piece.IsName)
        {
            yield return piece;
            yield break;
        }

        foreach (var (index, between) in piece.Text.Split(value).Index())
        {
            if (index > 0)
                yield return ($"{{{name}}}", true);
            yield return (between, false);
        }
    }
}
