using Conformance.Apps.Files;
using Conformance.Apps.Programs;
using Conformance.Apps.Text;
using Conformance.Stack.Files;

namespace Conformance.Apps.Transfer;

/// <summary>uuencode and uudecode.</summary>
internal static class UuPrograms
{
    public static Manual EncodeManual { get; } = new(
        "uuencode [-m] [file] name",
        [
            new("-m", "Use Base64 instead of the traditional encoding."),
            new("name", "The name that uudecode will give the file."),
        ]
    );

    public static Manual DecodeManual { get; } = new(
        "uudecode [-o output file | file ...]",
        [new("-o output", "Write to this file instead of the one that the text names. Use - for standard output.")]
    );

    public static async Task<int> EncodeAsync(
        string program,
        IReadOnlyList<string> arguments,
        Process process,
        CancellationToken cancellation
    )
    {
        var options = new Getopt(arguments, EncodeManual.Letters);
        var (source, name) = options.Operands switch
        {
            [var only] => ("-", only),
            [var first, var second] => (first, second),
            _ => throw new UsageException($"usage: {program} [-m] [file] name"),
        };
        if (name.Trim() == "" || name.AsSpan().ContainsAny('\r', '\n'))
            throw new UsageException("the name must be one line, and not empty");
        await using var file = process.Open(source);
        var (mode, output) = (
            file is null ? FileSystemExtensions.FileMode : process.Files.Find(process.PathOf(source))!.Mode,
            new BlockWriter(process.Output, cancellation)
        );
        await UuCodec.EncodeAsync(new UuHeader(name, mode, options.Has('m')), file ?? process.Input, output, cancellation);
        await output.FlushAsync();
        return 0;
    }

    public static async Task<int> DecodeAsync(
        string program,
        IReadOnlyList<string> arguments,
        Process process,
        CancellationToken cancellation
    )
    {
        var options = new Getopt(arguments, DecodeManual.Letters);
        foreach (
            var source in options.Operands.Count <= 1 || !options.Has('o')
                ? options.Operands.DefaultIfEmpty("-")
                : throw new UsageException($"usage: {program} [-o output file | file ...]")
        )
        {
            await using var file = process.Open(source);
            await using var lines = new InputReader(file ?? process.Input);
            var codec = new UuCodec(lines, cancellation);
            var header = await codec.ReadHeaderAsync();
            var name = options['o'] ?? WireText.WithoutRaw(header.Name);
            var path =
                name is "-" or "/dev/stdout" ? null
                : options.Has('o') ? process.PathOf(name)
                : Confined(name, process);
            // Staged, so that damaged input leaves no file, and an old one whole. A device must not be replaced.
            var isDevice = path is not null && UnixPath.IsWithin(path, "/dev") && process.Files.Find(path) is { Length: 0 };
            await using var device = isDevice ? process.Files.OpenWrite(path!) : null;
            using var staged =
                path is null || isDevice ? null : FileSystemExtensions.Naming(name, () => new StagedFile(process.Files, path, header.Mode));
            var output = new BlockWriter(staged?.Stream ?? device ?? process.Output, cancellation);
            await codec.DecodeAsync(header, output);
            await output.FlushAsync();
            staged?.Commit();
            if (staged is not null)
                process.Files.SetMode(path!, header.Mode);
        }
        return 0;
    }

    private static string Confined(string name, Process process) =>
        !name.StartsWith('/')
        && !UnixPath.Names(name).Contains("..")
        && !name.Any(char.IsControl)
        && UnixPath.IsWithin(UnixPath.Parent(process.Files.RealPath(process.PathOf(name))), process.Files.RealPath(process.Directory))
            ? process.PathOf(name)
            : throw new IOException($"{name}: this name leads out of the directory; choose one with -o");
}
