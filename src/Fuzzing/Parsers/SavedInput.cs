using System.Security.Cryptography;
using System.Text;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Text;

namespace Conformance.Fuzzing.Parsers;

/// <summary>An input that showed a defect, as a file of text that names its target.</summary>
internal sealed record SavedInput(string Target, byte[] Input, string Message = "")
{
    public const string Extension = ".finding";
    private const string Magic = "conform-finding";
    private const string Version = "1";

    public string FileName => $"{Target}-{Convert.ToHexStringLower(SHA256.HashData(Input))[..10]}{Extension}";

    /// <summary>Any other file, such as one of AFL++'s, is an input as it is, for <paramref name="target"/>.</summary>
    public static SavedInput Load(string path, string? target)
    {
        var bytes = TextFile.ReadBytes(path, TextFile.DefaultLimit);
        var lines = SavedText.Decode(bytes).Split('\n', StringSplitOptions.TrimEntries);
        if (lines[0].Split(' ', StringSplitOptions.RemoveEmptyEntries) is not [Magic, var version])
            return new SavedInput(target ?? throw new InputException($"{path}: this is no saved finding, so name its target"), bytes);
        if (version != Version)
            throw InputException.At(path, 1, $"format {version} is not known to this version, which reads {Version}");
        var content = lines.Skip(1).Where(line => line is not ("" or ['#', ..])).ToList();
        try
        {
            if (content.FirstOrDefault()?.Split(' ', StringSplitOptions.RemoveEmptyEntries) is not ["target", var name])
                throw new InputException($"{path}: the line \"target NAME\" is missing");
            return new SavedInput(name, Convert.FromBase64String(string.Concat(content.Skip(1))));
        }
        catch (FormatException)
        {
            throw new InputException($"{path}: the input is not Base64");
        }
    }

    /// <summary>Returns the file's path.</summary>
    public string Save(string directory)
    {
        // Both the preview and the rows of Base64 come to about 100 characters, which can be read in an editor.
        const int PreviewBytes = 100;
        const int BytesPerRow = 75;
        var preview = WireText.Printable(WireText.Decode(Input.AsSpan(0, Math.Min(Input.Length, PreviewBytes)))).TrimEnd();
        var text = new StringBuilder($"{Magic} {Version}\n# {Message}\n# {preview}\ntarget {Target}\n");
        foreach (var row in Input.Chunk(BytesPerRow))
            text.Append(Convert.ToBase64String(row)).Append('\n');
        var path = Path.Join(directory, FileName);
        TextFile.Write(path, text.ToString());
        return path;
    }
}
