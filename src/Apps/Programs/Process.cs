using Conformance.Apps.Files;
using Conformance.Apps.Text;
using Conformance.Stack.Files;
using Conformance.Stack.Sockets;
using Conformance.Stack.Terminals;

namespace Conformance.Apps.Programs;

/// <summary>A program's entry point. It returns the exit status, and the token ends it.</summary>
internal delegate Task<int> Main(string name, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation);

/// <summary>
/// What a running program has besides its host: its standard streams, its directory and its environment. Data is read and written
/// asynchronously, so that a slow reader holds the writer back. A stream that is a terminal is a <see cref="Tty"/>.
/// </summary>
internal sealed record Process(Host Host, Stream Input, Stream Output, Stream Error, string Directory, Func<string, string?> Variable)
{
    private const int CopyBlock = 16 * 1024;

    public required Signals Signals { get; init; }

    public required IShell Shell { get; init; }

    public IFileSystem Files => Host.Files;

    public bool IsInQemu => Variable("QEMU") is not (null or "" or "0");

    public string PathOf(string name) => Files.Resolve(Directory, name);

    /// <summary>Opens a file that an argument names. Null for "-", which is standard input.</summary>
    public Stream? Open(string name) => name == "-" ? null : FileSystemExtensions.Naming(name, () => Files.OpenRead(PathOf(name)));

    /// <summary>Writes text of our own, control characters and all.</summary>
    public void Print(string text) => Say(Output, text);

    /// <summary>Writes text of our own to standard error, control characters and all.</summary>
    public void PrintAside(string text) => Say(Error, text);

    /// <summary>Writes a line, made safe for a terminal.</summary>
    public void PrintLine(string line) => Say(Output, $"{Safe(line)}\n");

    /// <summary>Writes a line to standard error, made safe for a terminal.</summary>
    public void Complain(string line) => Say(Error, $"{Safe(line)}\n");

    /// <summary>Stream.CopyToAsync may go to the thread pool, which would leave a simulation.</summary>
    public static async Task CopyAsync(Stream source, Stream destination, long most, CancellationToken cancellation)
    {
        var block = new byte[CopyBlock];
        for (
            int count;
            most > 0 && (count = await source.ReadAsync(block.AsMemory(0, (int)Math.Min(most, CopyBlock)), cancellation)) > 0;
            most -= count
        )
        {
            await destination.WriteAsync(block.AsMemory(0, count), cancellation);
        }
    }

    private static string Safe(string line) => string.Join('\t', Array.ConvertAll(line.Split('\t'), cell => WireText.Printable(cell)));

    private static void Say(Stream stream, string text)
    {
        try
        {
            stream.Write(WireText.Encode(text));
        }
        catch (IOException)
        {
            // There is nowhere left to report that a message was lost.
        }
    }
}
