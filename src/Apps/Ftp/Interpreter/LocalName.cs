using Conformance.Apps.Text;
using Conformance.Stack.Files;

namespace Conformance.Apps.Ftp.Interpreter;

internal enum LocalKind
{
    File,

    /// <summary>Standard input or output.</summary>
    Standard,
    Command,
}

/// <summary>The local end of a transfer. Only what the user typed can be anything but a file.</summary>
internal sealed record LocalName(LocalKind Kind, string Text)
{
    public static readonly LocalName Standard = new(LocalKind.Standard, "-");

    /// <summary>By the manual's file naming conventions.</summary>
    public static LocalName Typed(Session ftp, string word) =>
        word switch
        {
            "-" => Standard,
            ['|', .. var command] => new(LocalKind.Command, command),
            _ => new(LocalKind.File, ftp.Expand(word)[0]),
        };

    /// <summary>For a remote file whose local name was left out. The name may be a server's, so nothing in it is obeyed.</summary>
    public static LocalName For(Session ftp, string remote)
    {
        var name = WireText.WithoutRaw(remote);
        // Its directories count only if they are here already.
        var isBelow = !name.StartsWith('/') && !UnixPath.Names(name).Contains("..");
        name = isBelow && ftp.Files.Find(UnixPath.Parent(ftp.PathOf(name))) is { IsDirectory: true } ? name : UnixPath.Name(name);
        if (UnixPath.Name(name) is "" or "." or ".." || name.Any(char.IsControl) || !IsInside(ftp, name))
            throw new CommandException($"Skipping {remote}: it makes no safe local name.");
        if (ftp.Settings[Toggle.Case] && !name.Any(char.IsLower))
            name = name.ToLowerInvariant();
        var mapped = ftp.Names.Apply(name);
        if (ftp.Names.MapsToCommand)
        {
            return name[0] != '-' && name.All(letter => char.IsLetterOrDigit(letter) || letter is '.' or '_' or '-' or '+' or '/')
                ? new(LocalKind.Command, mapped[1..])
                : throw new CommandException($"Skipping {remote}: the name is not safe in a shell command.");
        }
        return mapped == "" || ftp.Names.Strays(mapped)
            ? throw new CommandException($"Skipping {remote}: it is mapped to no safe local name.")
            : new(LocalKind.File, mapped);
    }

    public override string ToString() => Kind == LocalKind.Command ? $"|{Text}" : Text;

    private static bool IsInside(Session ftp, string name) =>
        UnixPath.IsWithin(ftp.Files.RealPath(ftp.PathOf(name)), ftp.Files.RealPath(ftp.Directory));
}
