using DiffPlex.DiffBuilder;
using DiffPlex.DiffBuilder.Model;

namespace Conformance.Tests.Support;

/// <summary>Compares text with golden/FOLDER/NAME.verified.EXTENSION. A mismatch leaves a .received file beside it.</summary>
internal static class Golden
{
    public static async Task VerifyAsync(string folder, string name, string text, string extension = "txt")
    {
        var settings = new VerifySettings();
        settings.DisableDiff();
        settings.DisableScrubbers();
        settings.DisableRequireUniquePrefix();
        EmptyFiles.FileExtensions.AddTextExtension(extension);
        using var verifier = new InnerVerifier(Repository.PathOf($"golden/{folder}"), name, settings);
        try
        {
            await verifier.Verify(new Target(extension, text));
        }
        catch (Exception) when (Repository.PathOf($"golden/{folder}/{name}.verified.{extension}") is var path && File.Exists(path))
        {
            // Verify prints both texts whole, which buries the difference in a CI log.
            var differences = Differences(await File.ReadAllTextAsync(path), text);
            if (differences.Length == 0)
                throw;
            Assert.Fail($"golden/{folder}/{name} differs:\n{differences}");
        }
    }

    /// <summary>The lines that only one of the texts has, marked with - and +.</summary>
    public static string Differences(string expected, string actual) =>
        string.Join(
            '\n',
            InlineDiffBuilder
                .Diff(expected, actual, ignoreWhiteSpace: false)
                .Lines.Where(line => line.Type != ChangeType.Unchanged)
                .Select(line => $"{(line.Type == ChangeType.Deleted ? '-' : '+')} {line.Text}")
        );
}
