namespace Conformance.Harness.Core.Features;

/// <summary>How levels, harms and statuses are spelt in tags and reports.</summary>
internal static class Spelling
{
    public static string Word<T>(this T value)
        where T : struct, Enum => System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    public static T? Parse<T>(string word)
        where T : struct, Enum => Enum.GetValues<T>().Where(value => value.Word() == word).Cast<T?>().FirstOrDefault();
}
