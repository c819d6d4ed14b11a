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
        await verifier.Verify(new Target(extension, text));
    }
}
